"""Opens a store's SQLite file, and harms no file that is not one.

Only SQLite may open it: closing any other handle on the file drops this process's locks.
"""

import contextlib
import os
import sqlite3
from collections.abc import Sequence
from pathlib import Path, PurePath
from urllib.parse import quote

import psutil

from mhbench.core.errors import InputError

_APPLICATION = 0x4D484243  # "MHBC"
PATIENCE = 60.0
_LOCAL = {"ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "jfs", "reiserfs"}
_LOCAL |= {"tmpfs", "overlay", "apfs", "hfs", "ufs", "ntfs", "ntfs3", "refs", "exfat", "vfat"}


def address(path: PurePath) -> str:
    """An absolute path as a URI. SQLite refuses a host, so a UNC server stays in the path."""
    text = path.as_posix()
    return "file://" + quote(
        text if text.startswith("/") else "/" + text, "/:", errors="surrogateescape"
    )


def connect(
    path: Path | None, write: bool, version: int, schema: Sequence[str]
) -> sqlite3.Connection:
    """A connection that commits each statement. A new file gets the `schema`."""
    exists = path is not None and _recognise(path, version)
    if path is not None and not write:
        if not exists:
            raise InputError(f"there is no store at {path}; `mhbench compare` makes one")
        return _open_to_read(path, version)
    if path is not None:
        if exists:
            _open_to_read(path, version).close()
        path.parent.mkdir(parents=True, exist_ok=True)
    db = _connect(":memory:" if path is None else address(path.resolve()))
    if not exists:
        _create(db, version, schema)
    # With a write-ahead log no reader holds up a writer, but all must share one machine's memory.
    journal = "WAL" if path is not None and is_local(path) else "DELETE"
    wait_at_most(db, 0.5)
    with contextlib.suppress(sqlite3.OperationalError):  # It stays as it is while it is in use.
        db.execute(f"PRAGMA journal_mode = {journal}")
    wait_at_most(db, PATIENCE)
    db.execute("PRAGMA cache_size = -32768")
    return db


def _create(db: sqlite3.Connection, version: int, schema: Sequence[str]) -> None:
    with db:
        db.execute("BEGIN IMMEDIATE")  # Another command may have been quicker.
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            marks = f"PRAGMA application_id = {_APPLICATION}", f"PRAGMA user_version = {version}"
            for statement in (*schema, *marks):
                db.execute(statement)


def wait_at_most(db: sqlite3.Connection, seconds: float) -> None:
    """How long a statement waits for another program's lock."""
    db.execute(f"PRAGMA busy_timeout = {int(1000 * seconds)}")


def is_local(path: Path) -> bool:
    """Whether the file is known to be on this machine's own disk."""
    try:
        path, disks = path.resolve(), psutil.disk_partitions(all=True)
    except OSError:
        return False
    holding = [disk for disk in reversed(disks) if path.is_relative_to(disk.mountpoint)]
    disk = max(holding, key=lambda disk: len(disk.mountpoint), default=None)
    return (
        disk is not None and disk.fstype.lower() in _LOCAL and "remote" not in disk.opts.split(",")
    )


def _connect(uri: str) -> sqlite3.Connection:
    return sqlite3.connect(uri, PATIENCE, isolation_level=None, check_same_thread=False, uri=True)


def _recognise(path: Path, version: int) -> bool:
    """Check the header on a connection that cannot write, as others may even to read."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return False
    # A commit in progress, or cut short, must be waited for or undone first.
    mode = "mode=rw" if Path(f"{path}-journal").exists() else "immutable=1"
    with contextlib.closing(_connect(f"{address(path.resolve())}?{mode}")) as db:
        try:
            application = db.execute("PRAGMA application_id").fetchone()[0]
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname != "SQLITE_NOTADB":
                return True  # The full check will say what is wrong.
            application = None
        if application == 0 and not path.stat().st_size:
            return False
        if application is None or path.stat().st_size < 100:
            raise InputError(f"{path} is not an mhbench store, or is damaged; it is untouched")
        if application != _APPLICATION:
            raise InputError(f"{path} is another program's database; it is untouched")
        _check_version(db, path, version)
    return True


def _check_version(db: sqlite3.Connection, path: Path, known: int) -> None:
    if (version := db.execute("PRAGMA user_version").fetchone()[0]) > known:
        raise InputError(
            f"{path} has format {version}, which needs a newer mhbench; it is untouched"
        )


def _open_to_read(path: Path, version: int) -> sqlite3.Connection:
    uri = address(path.resolve())
    # A reader makes the log's files, and only one that may write clears them away. Another user's
    # would lock the owner out. An old log must not be folded in by a command that only reads.
    mode = "mode=ro"
    if not any(Path(f"{path}-{end}").exists() for end in ("wal", "journal")):
        mode = "mode=rw" if os.access(path, os.W_OK) else "immutable=1" if is_local(path) else mode
    db = _connect(f"{uri}?{mode}")
    try:
        try:
            db.execute("PRAGMA query_only = 1")
            db.execute("PRAGMA schema_version")
        except sqlite3.OperationalError:
            if Path(f"{path}-wal").exists() or Path(f"{path}-journal").exists():
                raise
            db.close()  # A folder that we cannot write in, and so nobody's live store.
            db = _connect(f"{uri}?immutable=1")
        _check_version(db, path, version)
        if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        db.execute("SELECT checksum FROM runs, provenance, plans LIMIT 0")
    except BaseException:
        db.close()
        raise
    return db
