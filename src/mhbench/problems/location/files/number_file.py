"""A text file of numbers, with the line that each came from."""

import re
from pathlib import Path

import numpy as np

from mhbench.core.errors import InputError
from mhbench.problems.location.files.layouts import Lines
from mhbench.problems.location.instance import Array
from mhbench.reading.files import marked_encoding, read_bytes

ANY_CAPACITY = -np.inf
"""What OR-Library's word `capacity` is read as."""

_NUMBER = re.compile(rb"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LINES_AT_ONCE = 200


def _text(path: Path, most: int | None = None) -> tuple[bytes, bool]:
    """The text up to any padding, with a `FILE:` line blanked; and whether it had one."""
    data = read_bytes(path, most)
    if encoding := marked_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    for padding in (b"\0", b"\x1a"):
        data = data.partition(padding)[0]
    titled = re.match(rb"(\s*)FILE:[^\r\n]*", data, re.IGNORECASE)
    data = data if titled is None else titled[1] + data[titled.end() :]
    return data if data.isascii() else data.replace("\xa0".encode(), b" "), titled is not None


def read_header(path: Path) -> tuple[int, int, bool]:
    """The two sizes that open the file, from its first bytes; and if it has a `FILE:` line."""
    data, titled = _text(path, 1 << 16)
    words = data.split(maxsplit=2)[:2]
    if not words:
        raise InputError(f"{path} is empty, or is not a text file")
    if len(words) < 2 or not all(re.fullmatch(rb"0*[1-9]\d{0,17}(\.0*)?", word) for word in words):
        row = len(data[: data.index(words[0]) + 1].splitlines())
        shown = b" ".join(words)[:40].decode(errors="replace")
        raise InputError(
            f"{path}, row {row}: expected the numbers of sites and customers, not {shown!r}"
        )
    return int(float(words[0])), int(float(words[1])), titled


class NumberFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        lines = _text(path)[0].splitlines()
        chunks = []
        counts: list[int] = []
        for first in range(0, len(lines), _LINES_AT_ONCE):
            rows = [line.split() for line in lines[first : first + _LINES_AT_ONCE]]
            counts += map(len, rows)
            chunks.append(self._parse(rows, first))
        self.numbers: Array = np.concatenate(chunks)
        self._ends = np.cumsum(counts)
        blank = np.array(counts) == 0
        gaps = np.unique(self._ends[blank])
        self.lines = Lines(self._ends[~blank], gaps[(gaps > 2) & (gaps < len(self.numbers))])

    def _parse(self, rows: list[list[bytes]], first: int) -> Array:
        words = [word for row in rows for word in row]
        try:
            values = np.fromiter(map(float, words), float, len(words))
            if (np.abs(values) <= 1e15).all() and b"_" not in b"".join(words):
                return values
        except ValueError:
            pass
        slowly = []
        for number, row in enumerate(rows, first + 1):
            for word in row:
                if word.lower() == b"capacity":
                    slowly.append(ANY_CAPACITY)
                elif _NUMBER.fullmatch(word) and abs(float(word)) <= 1e15:
                    slowly.append(float(word))
                else:
                    shown = word[:40].decode(errors="replace")
                    cause = (
                        "beyond the limit of 1e15" if _NUMBER.fullmatch(word) else "not a number"
                    )
                    raise InputError(f"{self.path}, row {number}: {shown!r} is {cause}")
        return np.array(slowly)

    def where(self, index: int) -> str:
        """File and row of the number at `index`, for a message."""
        return f"{self.path}, row {int(self._ends.searchsorted(index, side='right')) + 1}"
