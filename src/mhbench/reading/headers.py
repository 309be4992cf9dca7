"""Finds a table's header among its first rows, and its columns among those of its neighbours."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from statistics import median_low
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from mhbench.core.errors import InputError
from mhbench.core.text import folded
from mhbench.reading.numerals import is_numeral
from mhbench.reading.workbook import Row, Source, clean

Key = Callable[[Any], str]


class MissingColumn(InputError):
    """No row of a table has all the headers that are required."""


class Header(NamedTuple):
    delimiter: str
    number: int
    cells: Sequence[Any]


_shapes: WeakKeyDictionary[Source, Header] = WeakKeyDictionary()
"""Kept, since it is asked for often and a wide table makes it slow to find."""


def key(header: Any) -> str:
    """A header without its letter case, spacing, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*[)\]]\s*$", "", clean(header))).casefold()


def exactly(header: Any) -> str:
    return folded(clean(header))


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def find_header(source: Source, required: Sequence[Sequence[str]], key: Key = key) -> Header:
    """The first row with one name out of each group, or with none the row that looks like one."""
    if not required:
        if source not in _shapes:
            _shapes[source] = _by_shape(source)
        return _shapes[source]
    groups = [{key(name) for name in group} for group in required]
    most, best = -1, None
    for delimiter, rows in source.heads():
        for number, cells in rows:
            present = set(map(key, cells))
            matched = sum(not present.isdisjoint(group) for group in groups)
            if matched == len(groups):
                return Header(delimiter, number, cells)
            if matched > most:
                most, best = matched, (number, present)
    if best is None:
        raise InputError(f"{source.title} is empty")
    missing = [repr(r[0]) for r, g in zip(required, groups, strict=True) if not best[1] & g]
    shown = ", ".join(missing[:8]) + (" and more" if len(missing) > 8 else "")
    raise MissingColumn(f"{source.title}, row {best[0]}: missing column {shown}")


def _by_shape(source: Source) -> Header:
    """Of the rows down to the first one of the usual width, that with the most text.

    The delimiter is the one that makes both that row and the usual one widest.
    """
    found = []
    for delimiter, head in source.heads():
        if not (rows := list(head)):
            continue
        texts = [_filled(cells) for _, cells in rows]
        usual = median_low(map(len, texts[len(texts) // 2 :]))
        last = next(at for at, cells in enumerate(texts) if len(cells) >= usual)
        at = max(range(last + 1), key=lambda at: _as_a_header(texts[at]))
        found.append((min(usual, len(rows[at][1])), Header(delimiter, *rows[at])))
    if not found:
        raise InputError(f"{source.title} is empty")
    return max(found, key=lambda pair: pair[0])[1]


def _filled(cells: Sequence[Any]) -> list[str]:
    """The first cell counts even if it is empty, as it is in the corner of many tables."""
    return [clean(cells[0]), *filter(None, map(clean, cells[1:]))]


def _as_a_header(cells: Sequence[str]) -> tuple[int, bool, int]:
    words = sum(not is_numeral(text) for text in cells)
    return words, words == len(cells) > 1, len(cells)


class Blocks(NamedTuple):
    """The columns of tables that stand side by side."""

    own: range
    others: list[range]
    doubtful: bool
    """Whether one of the others has the required headers too."""


def side_by_side(
    header: Sequence[Any],
    rows: Callable[[], Iterable[Row]],
    required: Sequence[Sequence[str]],
    key: Key,
) -> Blocks | None:
    """None for a single table.

    An empty column may be mere spacing. It parts two tables only if the other repeats a required
    header or the first one, or has rows where this one has none.
    """
    gaps = {at for at, cell in enumerate(header) if not clean(cell)}
    blocks = _blocks(len(header), gaps)
    for _, cells in rows():
        if filled := {at for at in gaps if clean(cells[at])}:
            gaps -= filled
            blocks = _blocks(len(header), gaps)
        if len(blocks) < 2:
            return None
    groups = [set(map(key, group)) for group in required]
    keys = [{key(header[at]) for at in block} for block in blocks]
    fitting = [x for x, own in zip(blocks, keys, strict=True) if all(own & g for g in groups)]
    if not fitting or len(blocks) < 2:
        return None
    own = fitting[0]
    names = {key(header[at]) for at in own} & set().union(*groups, [key(header[own[0]])])
    repeated = any(key(cell) in names - {""} for at, cell in enumerate(header) if at not in own)
    if repeated or any(not any(clean(cells[at]) for at in own) for _, cells in rows()):
        return Blocks(own, [x for x in blocks if x != own], len(groups) > 1 and len(fitting) > 1)
    return None


def _blocks(width: int, gaps: set[int]) -> list[range]:
    runs = (list(run) for gap, run in groupby(range(width), gaps.__contains__) if not gap)
    return [range(run[0], run[-1] + 1) for run in runs]
