"""What tables are made of: plain text cells, which the terminal and every report share."""

import dataclasses
from collections.abc import Sequence

from mhbench.core.text import printable


@dataclasses.dataclass
class Cell:
    text: str
    value: float | None = None
    """What it sorts by, if it is a number."""
    best: bool = False


@dataclasses.dataclass
class Grid:
    title: str
    header: Sequence[str]
    rows: list[list[Cell]]
    note: str = ""
    text_columns: int = 1
    """How many columns, from the left, hold text."""


def name(text: object) -> Cell:
    return Cell(printable(text))


def percent(value: float | None) -> Cell:
    if value is None:
        return Cell("–")
    size = abs(100 * value)
    if size >= 1e9:
        return Cell(f"{100 * value:.1e}", value)
    digits = 3 if size < 10 else 1
    text = "<0.001" if 1e-9 < value < 5e-6 else f"{100 * value if size > 1e-7 else 0:,.{digits}f}"
    return Cell("0.000" if text == "-0.000" else text, value)


def number(value: float | None, digits: int = 2) -> Cell:
    return Cell("–") if value is None else Cell(f"{value:,.{digits}f}", value)


def amount(value: float | None) -> Cell:
    """Two decimals, or four digits of a small value."""
    return Cell(f"{value:.4g}", value) if value and abs(value) < 1 else number(value)


def mark_best(cells: Sequence[Cell], highest: bool = False) -> None:
    measured = [cell for cell in cells if cell.value is not None]
    if len({x.text for x in measured}) > 1 and len({x.value for x in measured}) > 1:
        leader = (max if highest else min)(measured, key=lambda cell: cell.value or 0.0)
        for cell in measured:
            cell.best = cell.text == leader.text
