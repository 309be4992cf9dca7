"""The SQLite file that holds finished runs. `docs/experiments.md` describes its format."""

import dataclasses
import json
import sqlite3
import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.record import Outcome, to_json
from mhbench.reading.files import protect
from mhbench.running import fingerprint
from mhbench.running.database import connect

FORMAT = 1
_FIELDS = [field.name for field in dataclasses.fields(Outcome)][:-1]
_SCHEMA = (
    """CREATE TABLE runs (
        key TEXT NOT NULL, machine TEXT NOT NULL, problem TEXT, instance TEXT, algorithm TEXT,
        params TEXT, seed INTEGER, budget_time REAL, budget_evaluations INTEGER,
        status TEXT, objective REAL, lower_bound REAL, seconds REAL, evaluations INTEGER,
        seconds_to_best REAL, message TEXT, traceback TEXT, solution TEXT, trace TEXT,
        provenance TEXT REFERENCES provenance, checksum INTEGER, PRIMARY KEY (key, machine))""",
    "CREATE TABLE provenance (id TEXT PRIMARY KEY, facts TEXT)",
    "CREATE TABLE plans (id TEXT PRIMARY KEY, used REAL, plan TEXT)",
)


_DETAILS = """CREATE TABLE IF NOT EXISTS details (
    key TEXT NOT NULL, machine TEXT NOT NULL, trail_updates INTEGER, PRIMARY KEY (key, machine))"""
_WINDOW = 0.2
"""Runs that finish within this many seconds of a commit share the next one."""

Found = dict[str, tuple[Outcome, dict[str, Any]]]
"""A run's outcome and provenance, for each machine that made it."""


class Store:
    """Runs by key and machine. With no path, it lives in memory.

    It has a rollback journal and no write-ahead log, so the one file holds all that is
    committed, and a shared file system can hold it.
    """

    def __init__(
        self, path: Path | None, write: bool = True, warn: Callable[[str], None] = lambda _: None
    ) -> None:
        self.path, self._warn = path, warn
        self._facts: dict[str, dict[str, Any]] = {}
        self._pending: dict[str, dict[str, tuple[tuple[Any, ...], Outcome, dict[str, Any]]]] = {}
        self._lock, self._committed, self._failed = threading.RLock(), 0.0, False
        self._arrived: deque[Any] = deque()
        self._queueing = threading.Lock()
        self._timer: threading.Timer | None = None
        with self._errors():
            self._db = connect(path, write, FORMAT, _SCHEMA)
            if write:
                self._db.execute(_DETAILS)
            self._detailed = bool(self.query("SELECT 1 FROM sqlite_master WHERE name = 'details'"))
        if path is not None:
            protect(path)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.OperationalError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot use the store {self.path}: {cause}") from error
        except (sqlite3.DatabaseError, json.JSONDecodeError, UnicodeError) as error:
            raise InputError(
                f"the store {self.path} is damaged ({error}); it is untouched"
            ) from error

    def get(self, key: str) -> Found:
        return self.get_all([key])[0]

    def get_all(self, keys: Sequence[str]) -> list[Found]:
        found: dict[str, Found] = {key: {} for key in keys}
        tables = "runs LEFT JOIN details USING (key, machine)" if self._detailed else "runs"
        columns = ", ".join([*_FIELDS, "trail_updates" if self._detailed else "NULL"])
        with self._errors():
            for start in range(0, len(keys), 500):
                some = keys[start : start + 500]
                query = f"SELECT key, machine, provenance, checksum, {columns} FROM {tables} "
                query += f"WHERE key IN ({','.join('?' * len(some))})"
                for key, machine, origin, checksum, *values in self.query(query, *some):
                    if checksum != _checksum(values[:-1]):
                        raise sqlite3.DatabaseError("a run does not match its checksum")
                    found[key][machine] = Outcome(*values), self._provenance(origin)
            self._take_arrivals()
            for key in found.keys() & self._pending.keys():
                found[key] |= {machine: run[1:] for machine, run in self._pending[key].items()}
        return [found[key] for key in keys]

    def _provenance(self, origin: str) -> dict[str, Any]:
        if origin not in self._facts:
            rows = self.query("SELECT facts FROM provenance WHERE id = ?", origin)
            self._facts[origin] = json.loads(rows[0][0] if rows else "")
        return self._facts[origin]

    def put(
        self,
        key: str,
        machine: str,
        about: tuple[Any, ...],
        outcome: Outcome,
        facts: dict[str, Any],
    ) -> None:
        """Keep one run. `about` holds the columns from `problem` to `budget_evaluations`."""
        with self._queueing:  # It never waits for the disk, which would leave workers idle.
            self._arrived.append((key, machine, (about, outcome, facts)))
            if self._timer is None:
                wait = max(0.0, self._committed + _WINDOW - time.monotonic())
                self._timer = threading.Timer(30.0 if self._failed else wait, self.commit)
                self._timer.start()

    def commit(self) -> None:
        """Write the runs in hand. If the disk is full they stay in hand, and are still found."""
        with self._lock:
            with self._queueing:
                if self._timer is not None:
                    self._timer.cancel()
                self._timer, self._committed = None, time.monotonic()
            self._take_arrivals()
            try:
                if self._pending:
                    with self._errors(), self._db:
                        self._db.execute("BEGIN IMMEDIATE")
                        self._write_pending()
                self._pending, self._failed = {}, False
            except InputError as error:
                if not self._failed:
                    self._warn(f"warning: {error}; new runs are shown, but not kept")
                self._failed = True

    def _take_arrivals(self) -> None:
        while self._arrived:
            key, machine, run = self._arrived.popleft()
            self._pending.setdefault(key, {})[machine] = run

    def _write_pending(self) -> None:
        origins: list[tuple[dict[str, Any], str]] = []
        for key, runs in self._pending.items():
            for machine, (about, outcome, facts) in runs.items():
                if not origins or origins[-1][0] != facts:
                    origins.append((facts, fingerprint.content(text := to_json(facts))))
                    self._insert("provenance", origins[-1][1], text)
                values = [_storable(getattr(outcome, name)) for name in _FIELDS]
                checked = *values, origins[-1][1], _checksum(values)
                self._insert("runs", key, machine, *map(_storable, about), *checked)
                if outcome.trail_updates is not None:
                    self._insert("details", key, machine, outcome.trail_updates)

    def _insert(self, table: str, *row: Any) -> None:
        self._db.execute(f"INSERT OR REPLACE INTO {table} VALUES ({','.join('?' * len(row))})", row)

    def note_plan(self, plan: dict[str, Any]) -> None:
        """Remember what was asked for, so that reports can name and group the runs."""
        text = to_json(plan)
        with self._errors(), suppress(*[sqlite3.OperationalError] * self._failed):
            self._insert("plans", fingerprint.content(text), time.time(), text)

    def plans(self) -> list[dict[str, Any]]:
        """Every plan, the latest last. Each says when it was `used`."""
        with self._errors():
            rows = self.query("SELECT used, plan FROM plans ORDER BY used")
            return [json.loads(text) | {"used": used} for used, text in rows]

    def query(self, statement: str, *values: Any) -> list[Any]:
        with self._errors():
            return self._db.execute(statement, values).fetchall()

    def close(self) -> None:
        with self._lock:
            self.commit()
            self._pending = {}
            self._db.close()


def _storable(value: Any) -> Any:
    """The value as SQLite gives it back: text must be valid Unicode, and zero has no sign."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return float(value) + 0.0 if isinstance(value, float) else value


def _checksum(values: list[Any]) -> int:
    return zlib.crc32(ascii(values).encode())
