"""What a table of pairings gives, and what becomes of its rows for unknown places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.core.text import listing
from mhbench.problems.location.files.tables.names import Labels, Names
from mhbench.problems.location.instance import Array
from mhbench.reading.sheets import Sheet

Ends = Mapping[str, Names]
"""The names of each kind of place: `site`, and then `customer`."""
OPPOSITE = {"site": "customer", "customer": "site"}
MEASURES = ("cost", "unit_cost", "distance")


@dataclass
class Pairs:
    values: dict[str, Array]
    """Sites by customers, under one of the `MEASURES`. Infinite where forbidden."""
    shape: str
    """How it was laid out, in words."""
    sheet: Sheet | None = None
    headings: dict[str, str] = field(default_factory=dict)
    """For each measure, the header that may give its unit."""
    labels: dict[str, Labels] = field(default_factory=dict)
    """By which column of theirs it names each kind of place."""
    remarks: list[str] = field(default_factory=list)
    is_long: bool = False
    role: str = ""
    """Whether it was read as the `costs` or as the `distances`."""


def no_such_place(sheet: Sheet, row: int, name: str, kind: str) -> InputError:
    fault = f"there is no {kind} called {name!r}" if name else f"the {kind} has no name"
    return InputError(f"{sheet.where(row)}: {fault}")


def left_out(sheet: Sheet, names: Sequence[str], kind: str, ends: Ends, doubt: bool = False) -> str:
    """Deleting a site is the usual way to close it, but a missing customer is lost demand."""
    names = list(dict.fromkeys(names))
    text = (
        f"not used: the numbers for {listing(names)} in {sheet.source.name}, "
        f"since {ends[kind].sheet.source.name} has no such {kind}"
    )
    nodes = ends[OPPOSITE[kind]].among(names) == len(names)
    return warning(text) if doubt or (kind == "customer" and not nodes) else text
