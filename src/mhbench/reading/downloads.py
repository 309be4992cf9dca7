"""Downloads public files with pooch. Import it only once a file is known to be missing."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlsplit

import pooch
import requests
import rich.filesize
import rich.progress
from rich.console import Console

from mhbench.core.errors import InputError
from mhbench.core.text import plural, printable
from mhbench.reading.local_copies import which_of
from mhbench.reading.public_files import WEB_ADDRESS, PublicFile

_SECONDS_TO_CONNECT = 10
_SECONDS_OF_SILENCE = 30
_TRIES = 3
"""Of a download that is cut. Other failures would only happen again."""
_CHUNK_BYTES = 1 << 14
_ANOTHER_FILE = "sent a file with the wrong checksum"


class _Failure(Exception):
    """Says what a server did, in words that follow its name."""


class _Cut(_Failure):
    """Only a part of the file came."""


def download(suite: str, files: Sequence[PublicFile], folder: Path, table: Path) -> dict[str, Path]:
    """By checksum, each file's path in `folder`. A file appears there only whole and checked."""
    addresses = [_address(file) for file in files]
    size, paths = sum(file.size for file in files), {}
    what = f"{plural(len(files), 'file')} of {suite}" if files[1:] else f"{suite}/{files[0].name}"
    with _progress(f"Downloading {what} ({rich.filesize.decimal(size)}) to {folder}", size) as show:
        for place, (file, url) in enumerate(zip(files, addresses, strict=True)):
            try:
                _retrieve(file, url, folder, show)
            except _Failure as failure:
                server = urlsplit(url).netloc.rpartition("@")[2]
                others = len(files) - place - 1
                more = f"; likewise for {others} more, whose addresses are in {table}"
                raise InputError(
                    f"cannot download {suite}/{file.name}, as {server} {failure}: "
                    f"get {file.url} and put it in {folder}{more if others else ''}"
                ) from failure
            except OSError as error:
                raise InputError(
                    f"cannot write to {folder}: {error.strerror or 'permission denied'}; "
                    "set MHBENCH_CACHE to another folder"
                ) from error
            paths[file.sha256] = folder / file.file_name
    return paths


def _address(file: PublicFile) -> str:
    """A mirror takes the place of the scheme and the host."""
    if not (mirror := os.environ.get("MHBENCH_MIRROR")):
        return file.url
    if not WEB_ADDRESS.fullmatch(mirror):
        raise InputError("MHBENCH_MIRROR must be an address that starts with https:// or http://")
    return mirror.rstrip("/") + urlsplit(file.url)._replace(scheme="", netloc="").geturl()


def _retrieve(file: PublicFile, url: str, folder: Path, show: Callable[[int], None]) -> None:
    def downloader(url: str, draft: str, _: Any) -> None:
        with open(draft, "wb") as stream:
            _receive(url, _Counted(stream, file.size, show))

    for tries_left in reversed(range(_TRIES)):
        try:
            with _silenced(pooch.get_logger()):
                pooch.retrieve(
                    url, f"sha256:{file.sha256}", file.file_name, folder, downloader=downloader
                )
            return
        except _Cut:
            if not tries_left:
                raise
        except ValueError as error:  # pooch has compared the checksums.
            raise _Failure(_ANOTHER_FILE) from error
        except OSError:
            # Windows replaces no file that another command has just fetched and is reading.
            if which_of([file], folder / file.file_name):
                return
            raise


class _Counted:
    """A stream that moves the bar, and takes no more bytes than the file should have."""

    def __init__(self, stream: IO[bytes], size: int, show: Callable[[int], None]) -> None:
        self._stream, self._show = stream, show
        self.size, self.count, self.flush = size, 0, stream.flush

    def write(self, chunk: bytes) -> None:
        self.count += len(chunk)
        if self.count > self.size:
            raise _Failure(_ANOTHER_FILE)
        self._stream.write(chunk)
        self._show(len(chunk))

    def cut(self) -> _Cut:
        """The failure to raise. The bar goes back, since the next try starts afresh."""
        self._show(-self.count)
        return _Cut(f"sent only a part of its {self.size:,} bytes")


def _receive(url: str, stream: _Counted) -> None:
    timeout = _SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE
    try:
        pooch.HTTPDownloader(chunk_size=_CHUNK_BYTES, timeout=timeout)(url, stream, None)
    except requests.HTTPError as error:
        raise _Failure(f"answered with error {error.response.status_code}") from error
    except requests.exceptions.SSLError as error:
        raise _Failure("gave no secure connection that this machine trusts") from error
    except requests.exceptions.ChunkedEncodingError as error:
        raise stream.cut() from error
    except (requests.RequestException, ValueError) as error:
        raise (stream.cut() if stream.count else _Failure("cannot be reached")) from error
    if stream.count < stream.size:
        raise stream.cut()


@contextmanager
def _silenced(logger: Any) -> Iterator[None]:
    usual, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = usual


@contextmanager
def _progress(title: str, size: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and the function that moves it on by so many bytes.

    The title is printed when the first bytes come, so that a failure to connect is a single line.
    """
    console, untold = Console(stderr=True), [printable(title)]
    columns = (
        rich.progress.BarColumn(),
        rich.progress.DownloadColumn(),
        rich.progress.TransferSpeedColumn(),
        rich.progress.TimeRemainingColumn(),
    )
    bar = rich.progress.Progress(*columns, console=console, transient=True)
    task = bar.add_task("", total=size)

    def show(count: int) -> None:
        if untold:
            print(untold.pop(), file=sys.stderr)
        bar.advance(task, count)

    if console.is_terminal:
        with bar:
            yield show
    else:
        yield show
