"""Reading users' files however they were saved, and writing ours without loss."""

import codecs
import errno
import gzip
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from mhbench.core.errors import InputError

MAX_BYTES = 1_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_inputs: set[Path] = set()


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """The file's content, or its first `most` bytes, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            stream: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            if most is not None:
                return stream.read(most)
            chunks, size = [], os.fstat(file.fileno()).st_size if stream is file else 0
            while size <= MAX_BYTES and (chunk := stream.read(1 << 24)):
                chunks.append(chunk)
                size += 0 if stream is file else len(chunk)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', 0) or error}") from error
    if size > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6:,} MB")
    return b"".join(chunks)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, gives away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:8]
    if len(head) == 8 and not any(head[1::2]) and all(head[::2]):
        return "utf-16-le"
    return "utf-16-be" if len(head) == 8 and not any(head[::2]) and all(head[1::2]) else None


def read_text(path: Path, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The file as text with plain newlines. Unmarked text that is not UTF-8 is Windows-1252."""
    data = read_bytes(path)
    chosen = marked_encoding(data) or encoding
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252 or cp1251") from None
    except UnicodeError as error:
        if chosen:
            raise InputError(f"{path} is not valid {chosen}: {error}") from error
        text = data.decode("cp1252", errors="replace")
        if notes is not None:
            notes.append(f"{path.name} was read as Windows-1252; --encoding names another")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def protect(path: Path) -> None:
    """Note a file as the user's input, which no result may replace."""
    _inputs.add(path.resolve())


def is_input(path: Path) -> bool:
    return path.is_file() and any(own.is_file() and own.samefile(path) for own in _inputs)


def check_writable(path: Path) -> None:
    """Raise InputError now, if writing `path` later would fail or would destroy an input."""
    with _writing(path) as target:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not target.is_char_device():
            folder = next(parent for parent in target.parents if parent.exists())
            (trial := folder / _draft_name(target)).touch()
            trial.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    try:
        if is_input(path):
            raise InputError(f"{path} is part of the input; write the result elsewhere")
        yield path.resolve()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def _draft_name(target: Path) -> str:
    return f".{target.name[:50]}.{os.getpid()}.tmp"


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole, and on the disk."""
    with _writing(path) as target:
        if target.is_char_device() or target.is_fifo():
            with target.open("wb") as file:
                yield file
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(_draft_name(target))
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_file(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))
