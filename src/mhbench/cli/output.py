"""The two streams: results on standard output, and all else on standard error."""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TextIO

import typer

from mhbench.cli.options import STORE
from mhbench.core.errors import InputError
from mhbench.core.text import printable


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
    if sys.stdout is not sys.__stdout__ or not isinstance(sys.stdout, io.TextIOWrapper):
        yield sys.stdout
        return
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace") as output:
        # It stays so: C libraries flush what they printed only at exit.
        os.dup2(2, 1)
        yield output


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


def store_or_default(store: Path | None) -> Path | None:
    if store is None and not os.access(STORE if STORE.exists() else ".", os.W_OK):
        say("This folder is read-only, so runs are not kept; --store names a file for them.")
        return None
    return store or STORE
