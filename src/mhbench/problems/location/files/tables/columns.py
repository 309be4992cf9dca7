"""Which column of a table is which: by `--map`, or by its header."""

import difflib
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from mhbench.core.errors import InputError
from mhbench.problems.location.files.tables.limits import as_a_limit
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.units import is_length, units_in, without_units
from mhbench.problems.location.files.tables.vocabulary import VAGUE, names_of
from mhbench.reading.headers import exactly, key
from mhbench.reading.numerals import is_numeral
from mhbench.reading.sheets import Sheet

_NO_HEADING = re.compile(r"|#|index|Unnamed: \d+")
_AMOUNT = re.compile(r"\W{0,3}\d[\d.,' ]*\D{0,8}")


class Candidate(NamedTuple):
    """A column that was not read."""

    heading: str
    table: str
    theirs: str
    """What `--map` would call it."""
    numeric: bool


def counts(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def is_row_counter(heading: str, cells: Sequence[str]) -> bool:
    """Whether it is the index that pandas and R write before a table's own columns."""
    return bool(_NO_HEADING.fullmatch(heading)) and all(cell.isdigit() for cell in cells)


def is_numeric(heading: str, cells: Sequence[str]) -> bool:
    """Whether it holds amounts, even in a form that cannot be read, such as `120k`."""
    amounts = sum(is_numeral(cell) or bool(_AMOUNT.fullmatch(cell)) for cell in cells)
    return 2 * amounts > len(cells) and not (is_row_counter(heading, cells) and counts(cells))


def spelt(sheet: Sheet, index: int) -> str:
    """What `--map` calls a column: its header, or else its number, as in `#3`."""
    heading = sheet.heading(index) if index < len(sheet.header) else ""
    return heading if heading and mapped(sheet, heading) == [index] else f"#{index + 1}"


def mapped(sheet: Sheet, theirs: str) -> list[int]:
    """The columns that the user's word in `--map` fits best."""
    for form in (exactly, key):
        if form(theirs) and (
            found := [x for x in sheet.indices() if form(sheet.header[x]) == form(theirs)]
        ):
            return found
    numbered = re.fullmatch(r"#([0-9]{1,5})", theirs)
    return [int(numbered[1]) - 1] if numbered and int(numbered[1]) - 1 in sheet.indices() else []


def the_mapped(sheet: Sheet, ours: str, theirs: str) -> int:
    found = mapped(sheet, theirs)
    if not found:
        headings = list(filter(None, map(sheet.heading, sheet.indices())))
        close = difflib.get_close_matches(theirs, headings, n=1)
        raise InputError(
            f"{sheet.where_header}: there is no column {theirs!r}, only {quoted(headings, 12)}; "
            f"say which: {offer(ours, close)}"
        )
    return only(sheet, ours, found)


def only(sheet: Sheet, ours: str, found: Sequence[int]) -> int:
    if len(found) > 1:
        headings, column = [sheet.heading(index) for index in found], ours.partition(".")[2]
        doubt = f"{quoted(headings)} could each be {column}"
        if len(set(headings)) == 1:
            doubt = f"two columns are called {headings[0]!r}"
        raise InputError(
            f"{sheet.where_header}: {doubt}{as_a_limit(headings)}; "
            f"say which: {offer(ours, (spelt(sheet, index) for index in found))}"
        )
    return found[0]


def by_header(sheet: Sheet, column: str, taken: Collection[int] = ()) -> list[int]:
    """Those with our name for the column, or else with any of its usual ones."""
    named = [[x for x in sheet.called(name) if x not in taken] for name in names_of(column)]
    return named[0] or sorted({index for found in named for index in found})


def by_header_and_unit(sheet: Sheet, column: str, taken: Collection[int] = ()) -> list[int]:
    """Those with a usual name and a unit that suits it, such as `fixed_cost_usd`."""
    names = set(map(key, names_of(column))) - set(map(key, VAGUE.get(column, ())))
    headings = {index: sheet.heading(index) for index in sheet.indices() if index not in taken}
    return [at for at, x in headings.items() if without_units(x) in names and _suits(column, x)]


def _suits(column: str, heading: str) -> bool:
    units = units_in(heading)
    if column == "fixed_cost" and units.amount:
        return False
    if column in ("fixed_cost", "demand", "capacity") and units.per:
        return False
    return column == "distance" or not is_length(heading)


def unread(sheet: Sheet, prefix: str = "") -> list[Candidate]:
    """`prefix` goes before each column's name in `--map`, if it needs its table's."""
    found = []
    for index, cells in sheet.unused().items():
        heading = sheet.heading(index) if index < len(sheet.header) else ""
        theirs = prefix + spelt(sheet, index)
        found.append(Candidate(heading, sheet.source.name, theirs, is_numeric(heading, cells)))
    return found


def likeliest_first(column: str, candidates: Sequence[Candidate]) -> list[Candidate]:
    def likeness(candidate: Candidate) -> float:
        pairs = ((key(candidate.heading), key(name)) for name in names_of(column))
        return max(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)

    return sorted(candidates, key=likeness, reverse=True)


def described(candidates: Sequence[Candidate]) -> str:
    """`'A' and 'B' in sites, and 'C' in rents`."""
    tables: dict[str, list[str]] = {}
    for candidate in candidates:
        tables.setdefault(candidate.table, []).append(candidate.heading or candidate.theirs)
    return ", and ".join(f"{quoted(names, 12)} in {table}" for table, names in tables.items())
