"""The SQLite file that holds finished runs. `docs/experiments.md` describes its format."""

import dataclasses
import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.record import Outcome, to_json
from mhbench.running import fingerprint

FORMAT = 1
_APPLICATION = 0x4D484243  # "MHBC"
_FIELDS = [field.name for field in dataclasses.fields(Outcome)]
_SCHEMA = (
    """CREATE TABLE runs (
        key TEXT NOT NULL, machine TEXT NOT NULL, problem TEXT, instance TEXT, algorithm TEXT,
        params TEXT, seed INTEGER, budget_time REAL, budget_evaluations INTEGER,
        status TEXT, objective REAL, lower_bound REAL, seconds REAL, evaluations INTEGER,
        seconds_to_best REAL, message TEXT, traceback TEXT, solution TEXT, trace TEXT,
        provenance TEXT REFERENCES provenance, checksum INTEGER, PRIMARY KEY (key, machine))""",
    "CREATE TABLE provenance (id TEXT PRIMARY KEY, facts TEXT)",
    "CREATE TABLE plans (id TEXT PRIMARY KEY, used REAL, plan TEXT)",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
)


class Store:
    """Runs by key and machine. With no path, it lives in memory."""

    def __init__(self, path: Path | None, write: bool = True) -> None:
        self.path = path
        self._facts: dict[str, dict[str, Any]] = {}
        self._ids: dict[str, str] = {}
        with self._errors():
            exists = path is not None and self._recognise(path)
            if not write and not exists:
                raise InputError(f"there is no store at {path}; `mhbench compare` makes one")
            if path is not None and write:
                if exists and not Path(f"{path}-journal").exists():
                    self._open_to_read(path).close()
                path.parent.mkdir(parents=True, exist_ok=True)
            self._db = self._open_to_write() if write or path is None else self._open_to_read(path)

    def _recognise(self, path: Path) -> bool:
        """Check the header before SQLite, which may write even to read, sees the file."""
        if not path.exists():
            return False
        with path.open("rb") as file:
            header = file.read(100)
        if not header:
            return False
        if not header.startswith(b"SQLite format 3\0"):
            raise InputError(f"{path} is not an mhbench store, or is damaged; it is untouched")
        if int.from_bytes(header[68:72]) != _APPLICATION:
            raise InputError(f"{path} is another program's database; it is untouched")
        self._check_version(int.from_bytes(header[60:64]))
        return True

    def _check_version(self, version: int) -> None:
        if version > FORMAT:
            raise InputError(
                f"{self.path} has format {version}, which needs a newer mhbench; it is untouched"
            )

    def _open_to_read(self, path: Path) -> sqlite3.Connection:
        address = path.resolve().as_uri()
        db = sqlite3.connect(f"{address}?mode=ro", uri=True, timeout=60)
        try:
            try:
                db.execute("PRAGMA schema_version")
            except sqlite3.OperationalError:
                if Path(f"{path}-wal").exists():
                    raise
                db.close()  # A folder that we cannot write in, and so nobody's live store.
                db = sqlite3.connect(f"{address}?immutable=1", uri=True)
            self._check_version(db.execute("PRAGMA user_version").fetchone()[0])
            if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(" ".join(verdict.split()))
            db.execute("SELECT checksum FROM runs, provenance, plans LIMIT 0")
        except BaseException:
            db.close()
            raise
        return db

    def _open_to_write(self) -> sqlite3.Connection:
        db = sqlite3.connect(self.path or ":memory:", timeout=60, isolation_level=None)
        db.execute("BEGIN IMMEDIATE")
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            for statement in _SCHEMA:
                db.execute(statement)
        db.execute("COMMIT")
        # Changing the journal mode does not wait for another process's lock.
        for _ in range(600):
            try:
                db.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError:
                time.sleep(0.02)
        db.execute("PRAGMA synchronous = NORMAL")
        # Keys are hashes, so commits touch index pages at random: hold and fold them in bulk.
        db.execute("PRAGMA cache_size = -32768")
        db.execute("PRAGMA wal_autocheckpoint = 10000")
        return db

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot use the store {self.path}: {cause}") from error
        except (sqlite3.DatabaseError, json.JSONDecodeError, UnicodeError) as error:
            raise InputError(
                f"the store {self.path} is damaged ({error}); it is untouched"
            ) from error

    def get(self, key: str) -> dict[str, tuple[Outcome, dict[str, Any]]]:
        """The outcome and provenance of a run on each machine that made it."""
        query = (
            f"SELECT machine, provenance, checksum, {', '.join(_FIELDS)} FROM runs WHERE key = ?"
        )
        found = {}
        with self._errors():
            for machine, origin, checksum, *values in self._db.execute(query, (key,)).fetchall():
                if checksum != _checksum(values):
                    raise sqlite3.DatabaseError("a run does not match its checksum")
                if origin not in self._facts:
                    row = self._db.execute("SELECT facts FROM provenance WHERE id = ?", (origin,))
                    self._facts[origin] = json.loads((row.fetchone() or [""])[0])
                found[machine] = Outcome(*values), self._facts[origin]
        return found

    def put(
        self,
        key: str,
        machine: str,
        about: tuple[Any, ...],
        outcome: Outcome,
        facts: dict[str, Any],
    ) -> None:
        """Commit one run. `about` holds the columns from `problem` to `budget_evaluations`."""
        text = to_json(facts)
        values = [_storable(getattr(outcome, name)) for name in _FIELDS]
        with self._errors():
            if text not in self._ids:
                self._ids[text] = fingerprint.content(text)
                self._db.execute(
                    "INSERT OR IGNORE INTO provenance VALUES (?, ?)", (self._ids[text], text)
                )
            row = (
                key,
                machine,
                *map(_storable, about),
                *values,
                self._ids[text],
                _checksum(values),
            )
            self._db.execute(
                f"INSERT OR REPLACE INTO runs VALUES ({','.join('?' * len(row))})", row
            )

    def note_plan(self, plan: dict[str, Any]) -> None:
        """Remember what was asked for, so that reports can name and group the runs."""
        text = to_json(plan)
        with self._errors():
            self._db.execute(
                "INSERT OR REPLACE INTO plans VALUES (?, ?, ?)",
                (fingerprint.content(text), time.time(), text),
            )

    def plans(self) -> list[dict[str, Any]]:
        """Every plan, the latest last."""
        with self._errors():
            return [
                json.loads(text) for (text,) in self.query("SELECT plan FROM plans ORDER BY used")
            ]

    def query(self, statement: str, *values: Any) -> list[Any]:
        with self._errors():
            return self._db.execute(statement, values).fetchall()

    def close(self) -> None:
        self._db.close()


def _storable(value: Any) -> Any:
    """The value as SQLite gives it back: text must be valid Unicode, and zero has no sign."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return float(value) + 0.0 if isinstance(value, float) else value


def _checksum(values: list[Any]) -> int:
    return zlib.crc32(ascii(values).encode())
