"""Tells a folder that holds one network's tables from one that holds several networks."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from mhbench.core.errors import InputError
from mhbench.problems.location.files.number_file import read_header
from mhbench.problems.location.files.tables.catalogue import PLACES, is_a_result
from mhbench.problems.location.files.tables.vocabulary import sheets_for
from mhbench.problems.location.instance import MOST_PAIRS
from mhbench.reading.workbook import CSV_FILES, WORKBOOKS, Source, files_in, read_csv, tables_of


def instances_among(folder: Path, entries: Sequence[Path]) -> Sequence[Path]:
    """`entries` are all that it holds, but for CSV files and what is never an instance."""
    books = {x: tables_of(x, 2 * MOST_PAIRS) for x in entries if x.suffix.lower() in WORKBOOKS}
    titles = {x: [sheet.aliases[0] for sheet in sheets] for x, sheets in books.items()}
    results = [x for x, sheets in books.items() if any(map(is_a_result, sheets[:1]))]
    # Workbooks in another language are whole networks if they have the same several sheets.
    whole = [
        x
        for x, own in titles.items()
        if x not in results
        and len(own) > 1
        and (_has_places([Source(t, t, list) for t in own]) or [*titles.values()].count(own) > 1)
    ]
    parts = [x for x in _tables(folder) if x not in (*whole, *results)]
    if _has_places(list(map(read_csv, parts))):
        return [folder]
    if len(whole) == len(entries) or any(map(_is_an_instance, entries)):
        return entries
    if len(whole) > 1:
        return [x for x in books if x not in results]
    return (
        [folder] if whole or len(parts) > 1 or any(len(x) > 1 for x in titles.values()) else entries
    )


def _tables(folder: Path) -> list[Path]:
    return [x for x in files_in(folder) if x.suffix.lower() in (*CSV_FILES, *WORKBOOKS)]


def _has_places(tables: Sequence[Source]) -> bool:
    return all(sheets_for(role, tables) for role in PLACES)


def _is_an_instance(entry: Path) -> bool:
    """Whether it is a folder of tables, or starts as a public benchmark file does."""
    with contextlib.suppress(InputError, OSError):
        return len(_tables(entry)) > 1 if entry.is_dir() else bool(read_header(entry))
    return False
