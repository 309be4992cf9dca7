"""Tables that hold more columns of the sites or the customers."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables.catalogue import headings_of, words_of
from mhbench.problems.location.files.tables.mapping import quoted
from mhbench.problems.location.files.tables.names import NAMES_WITHIN, Labels, Names
from mhbench.problems.location.files.tables.vocabulary import mentions
from mhbench.problems.location.instance import Array
from mhbench.reading.headers import find_header
from mhbench.reading.sheets import Sheet
from mhbench.reading.workbook import Source, clean


class Joined(NamedTuple):
    sheet: Sheet
    rows: Array
    """Each place's first row of data, or -1 if it has none."""
    label: int | None = None
    """The column of names. The main table has none here."""
    labels: Labels | None = None
    places: Array | None = None
    """Each row's place, if a place has several rows, as in a table of pairings."""
    rival: bool = False
    """Whether it is an old copy or a spare, whose columns are read only with `--map`."""
    certain: bool = True
    """Whether it is surely about these places. Many things are numbered from 1."""
    remark: str = ""


def join(
    source: Source, own: Names, opposite: Names, decimal: str | None, wanted: Callable[[str], bool]
) -> Joined | None:
    """The table, if some column names these places. `wanted` knows the headers of their columns."""
    if not own.among(words_of(source)):
        return None
    try:
        if _repeats(source, own) and not any(map(wanted, headings_of(source))):
            return None
        sheet = Sheet(source, (), decimal)
    except InputError:
        return None
    texts = sheet.texts_of(sheet.indices()[:NAMES_WITHIN])
    label, labels = own.match(sheet, texts)
    names, places = texts[label], np.array(list(map(labels.place, texts[label])))
    strangers = list(dict.fromkeys(x for x, place in zip(names, places, strict=True) if place < 0))
    known, first = np.unique(places[places >= 0], return_index=True)
    if not len(known) or (strangers and 2 * len(known) < len(labels.names)):
        return None
    about = f"{source.name} {sheet.heading(label)}"
    ours = mentions(own.kind, about)
    if mentions(opposite.kind, about) and not ours and opposite.among(names) >= len(known):
        return None
    sheet.skip(np.flatnonzero(places < 0).tolist())
    rows = np.full(len(labels.names), -1)
    rows[known] = first
    remark = ""
    if len(strangers) > opposite.among(strangers):
        remark = f"not used: the rows of {quoted(strangers)} in {source.name}"
        # They may be the missing places, misspelt.
        remark = warning(remark) if len(known) < len(rows) else remark
    several = places[places >= 0] if len(sheet) > len(known) else None
    return Joined(sheet, rows, label, labels, several, certain=ours or labels.worded, remark=remark)


def _repeats(source: Source, own: Names) -> bool:
    """Whether no column names each place at most once. A long table soon shows that."""
    header = find_header(source, ())
    rows = (cells for number, cells in source.rows(header.delimiter) if number > header.number)
    first = list(islice(rows, len(own.shown) + 1))
    for at in range(min(NAMES_WITHIN, len(header.cells))):
        names = [clean(cells[at]) for cells in first if at < len(cells)]
        labels = own.best_for(names)
        if 0 < labels.among(names) == sum(labels.place(name) >= 0 for name in names):
            return False
    return True
