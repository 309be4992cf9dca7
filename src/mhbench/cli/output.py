"""The two streams: results on standard output, and all else on standard error."""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import typer

from mhbench.cli.options import STORE
from mhbench.core.errors import InputError
from mhbench.core.text import printable

if TYPE_CHECKING:
    from mhbench.running.store import Store


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextlib.contextmanager
def command() -> Iterator[TextIO]:
    """The true standard output. Whatever a plugin prints meanwhile goes to standard error."""
    try:
        with _reserved_output() as output, contextlib.redirect_stdout(sys.stderr):
            yield output
    except InputError as error:
        say(f"error: {' '.join(str(error).splitlines())}")
        raise typer.Exit(2) from None
    except BrokenPipeError:
        raise typer.Exit(1) from None
    except OSError as error:
        say(f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}")
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        say("Stopped. Finished runs are kept; repeat the command to go on.")
        raise typer.Exit(130) from None


@contextlib.contextmanager
def _reserved_output() -> Iterator[TextIO]:
    if sys.stdout is None:  # The command was started with it closed.
        yield io.StringIO()
        return
    if sys.stdout is not sys.__stdout__ or not isinstance(sys.stdout, io.TextIOWrapper):
        yield sys.stdout
        return
    sys.stdout.flush()
    encoding = sys.stderr.encoding
    if sys.stderr is sys.__stderr__ and not os.isatty(2):
        notices = _Outlet(2, "w", closefd=False)
        sys.stderr = io.TextIOWrapper(
            io.BufferedWriter(notices), encoding, "backslashreplace", line_buffering=True
        )
    outlet = _Outlet(os.dup(1), "w")
    try:
        with io.TextIOWrapper(
            io.BufferedWriter(outlet), sys.stdout.encoding, "replace", line_buffering=os.isatty(1)
        ) as output:
            # It stays so: C libraries flush what they printed only at exit.
            os.dup2(2, 1)
            yield output
    except typer.Exit:
        if outlet.failure is None:
            raise
    if outlet.failure is not None:
        raise outlet.failure


class _Outlet(io.FileIO):
    """A stream that goes quiet when it fails, as a closed pipe does, so that the work goes on."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return len(data)


@contextlib.contextmanager
def written_first(files: Mapping[Path | None, Callable[[Path], None]]) -> Iterator[None]:
    """Write each named file, then let the result be shown, and only then tell of a failure."""
    written, failure = [], None
    for path, write in files.items():
        try:
            if path is not None:
                write(path)
                written.append(path)
        except InputError as error:
            failure = error
    try:
        yield
    finally:
        for path in written:
            say(f"Wrote {path}")
        if failure is not None:
            raise failure


def check_stored(store: "Store") -> None:
    """Once the results are shown, runs that were lost must not pass for a success."""
    if store.lost:
        raise InputError(
            "the results are shown, but not kept: repeat the command once it can write"
        )


def store_or_default(store: Path | None) -> Path | None:
    if store is None and not os.access(STORE if STORE.exists() else ".", os.W_OK):
        say("This folder is read-only, so runs are not kept; --store names a file for them.")
        return None
    return store or STORE
