"""Tables that hold more columns of the sites or the customers."""

from typing import NamedTuple

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables.catalogue import words_of
from mhbench.problems.location.files.tables.mapping import quoted
from mhbench.problems.location.files.tables.names import Names
from mhbench.problems.location.files.tables.vocabulary import mentions
from mhbench.problems.location.instance import Array
from mhbench.reading.numerals import is_numeral
from mhbench.reading.sheets import Sheet
from mhbench.reading.workbook import Source, clean

_NAMES_WITHIN = 12
"""The names are looked for in so many columns, from the left."""


class Joined(NamedTuple):
    sheet: Sheet
    rows: Array
    """Each place's row of data, or -1 if it has none."""
    label: int | None = None
    """The column of names. The main table has none here."""
    automatic: bool = False
    """Whether its columns are read with no `--map`."""
    remark: str = ""


def join(source: Source, own: Names, opposite: Names, decimal: str | None) -> Joined | None:
    """The table, if some column names these places, each at most once."""
    if not own.among(words_of(source)):
        return None
    try:
        sheet = Sheet(source, (), decimal)
    except InputError:
        return None
    texts: dict[int, list[str]] = {at: [] for at in sheet.indices()[:_NAMES_WITHIN]}
    for _, cells in sheet.rows():
        for at, column in texts.items():
            column.append(clean(cells[at]))
    label = max(texts, key=lambda at: own.among(texts[at]))
    names, labels = texts[label], own.best_for(texts[label])
    places = list(map(labels.place, names))
    known = [place for place in places if place >= 0]
    strangers = [name for name, place in zip(names, places, strict=True) if place < 0]
    most = 2 * len(known) >= len(labels.names) or not strangers
    if not known or not most or len(set(known)) < len(known):
        return None
    # Sites and customers may both be numbered from 1.
    about = f"{source.name} {sheet.heading(label)}"
    theirs = mentions(opposite.kind, about) or (strangers and all(map(is_numeral, names)))
    if theirs and opposite.among(names) >= len(known) and not mentions(own.kind, about):
        return None
    sheet.skip(row for row, place in enumerate(places) if place < 0)
    rows = np.full(len(labels.names), -1)
    rows[known] = range(len(known))
    remark = f"not used: the rows of {quoted(strangers)} in {source.name}" * bool(strangers)
    doubtful = strangers and len(known) < len(rows)  # Those may be the missing ones, misspelt.
    return Joined(sheet, rows, label, remark=warning(remark) if doubtful else remark)
