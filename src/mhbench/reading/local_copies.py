"""Finds copies of public files on this machine by their content, whatever they are called."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from mhbench.core.errors import InputError
from mhbench.reading.files import read_bytes
from mhbench.reading.public_files import PublicFile


def data_folder() -> Path | None:
    """The user's own folder of public files."""
    if not (named := os.environ.get("MHBENCH_DATA")):
        return None
    if not os.path.isdir(folder := os.path.expanduser(named)):
        raise InputError(f"MHBENCH_DATA is {named}, which is not a folder")
    return Path(folder)


def cache_folder(suite: str) -> Path:
    """Where a suite's downloads are kept."""
    import platformdirs

    named = os.path.expanduser(os.environ.get("MHBENCH_CACHE", ""))
    cache = Path(named).absolute() if named else platformdirs.user_cache_path("mhbench") / "sets"
    return cache / quote(suite, safe="")


def copies_in(folder: Path, files: Sequence[PublicFile]) -> dict[str, Path]:
    """By checksum, a copy of each of `files` that is in this folder or below it."""
    found = {
        file.sha256: path
        for file in files
        if which_of([file], path := folder / file.file_name) is not None
    }
    missing = [file for file in files if file.sha256 not in found]
    for path in files_under(folder) if missing else ():
        if (file := which_of(missing, path)) is not None:
            found[file.sha256] = path
            if not (missing := [other for other in missing if other.sha256 != file.sha256]):
                break
    return found


def files_under(folder: Path) -> Iterator[Path]:
    """Links to folders are followed, each once."""
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders.sort()
        yield from (Path(parent, name) for name in sorted(names))


def which_of(files: Sequence[PublicFile], path: Path) -> PublicFile | None:
    """The one that `path` is a copy of, plain or gzipped. It is read only if its size fits."""
    if not files or not os.path.isfile(path):
        return None
    with contextlib.suppress(OSError, InputError):  # What cannot be read is no copy.
        for size, unpack in _sizes(path):
            if fitting := [file for file in files if file.size == size]:
                content = read_bytes(path, size + 1) if unpack else path.read_bytes()
                sha256 = hashlib.sha256(content).hexdigest()
                if found := next((file for file in fitting if file.sha256 == sha256), None):
                    return found
    return None


def _sizes(path: Path) -> list[tuple[int, bool]]:
    """Its size as it is, and unpacked if it is gzipped: gzip's last four bytes give that."""
    sizes = [(path.stat().st_size, False)]
    with path.open("rb") as file:
        if file.read(2) == b"\x1f\x8b":
            file.seek(-4, os.SEEK_END)
            sizes.append((int.from_bytes(file.read(), "little"), True))
    return sizes


@contextlib.contextmanager
def as_published(file: PublicFile, copy: Path) -> Iterator[Path]:
    """A path with the published bytes and suffix, since a reader may rely on either."""
    with copy.open("rb") as stream:
        packed = hashlib.file_digest(stream, "sha256").hexdigest() != file.sha256
    if not packed and copy.suffix == Path(file.file_name).suffix:
        yield copy
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file.file_name)
        path.write_bytes(read_bytes(copy) if packed else copy.read_bytes())
        yield path
