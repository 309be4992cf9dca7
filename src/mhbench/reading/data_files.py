"""Which data files a user's script reads as it loads, and whether they have changed since."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_opened: list[set[str]] = []


def stamp(file: str) -> Any:
    try:
        facts = os.stat(file)
    except OSError:
        return None
    return facts.st_size, facts.st_mtime_ns


@contextmanager
def files_read() -> Iterator[set[str]]:
    _listen()
    _opened.append(set())
    try:
        yield _opened[-1]
    finally:
        _opened.pop()


@cache
def _listen() -> None:
    def hear(event: str, arguments: Any) -> None:
        if _opened and event == "open" and isinstance(arguments[0], str | os.PathLike):
            file, written = os.path.abspath(arguments[0]), arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if not written and not file.endswith((".py", ".pyc")) and _is_ordinary(file):
                _opened[-1].add(file)

    sys.addaudithook(hear)


def _is_ordinary(file: str) -> bool:
    return not file.startswith(("/proc/", "/sys/", "/dev/", sys.base_prefix + os.sep + "lib"))
