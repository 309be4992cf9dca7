"""A user's table: its header, names and numbers, as they are really typed."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.reading.files import protect
from mhbench.reading.headers import exactly, find_header, key, letters, side_by_side
from mhbench.reading.numerals import groups_thousands, parse
from mhbench.reading.workbook import HEAD_ROWS, Row, Source, clean

_SCALED = re.compile(
    r"thousand|million|\b000s?\b|[(\[]\W*(k|m|mn|mio)\s*[$€£]|[$€£]\s*(k|m|mn)\b"
    r"|(?<![a-z])(k|m|mn|mio)[ _]?(usd|eur|gbp)|(usd|eur|gbp)[ _]?(k|m|mn|mio)(?![a-z0-9])"
    r"|\b(teur|kunits)\b|%",
    re.I,
)
_SCALED_IN_TITLE = re.compile(r"\b(thousands?|millions?)\b|['’]000s?\b", re.I)
_NOTHING = ("n/a", "na", "n.a.", "nan", "none", "null", "x", "no", "inf", "∞", "forbidden")


class Sheet:
    """A table whose header is the first row with one name out of each group in `required`.

    With none required, the header is the row that looks like one. With `exact`, headers are the
    user's own names, and only letter case and spacing are forgiven. A column is given by its header
    or by its index.
    """

    def __init__(
        self,
        source: Source,
        required: Sequence[Sequence[str]],
        decimal: str | None = None,
        exact: bool = False,
    ) -> None:
        self.title, self.source, self._decimal = source.title, source, decimal
        self._key = exactly if exact else key
        self._delimiter, self._top, self.header = find_header(source, required, self._key)
        self._doubt, self._skipped = "", set[int]()
        self._merged = self._spread(source)
        self._blocks = side_by_side(self.header, self._all_rows, required, self._key)
        self._block = self._blocks and self._blocks.own
        self._columns: dict[str, list[int]] = {}
        for index in self.indices():
            self._columns.setdefault(self._key(self.header[index]), []).append(index)
        self._numbers = [number for number, _ in self.rows()]
        if not self._numbers:
            raise InputError(f"{self.title} has a header but no rows")

    def __len__(self) -> int:
        return len(self._numbers)

    def _spread(self, source: Source) -> dict[int, list[tuple[int, int, Any]]]:
        """For each row of data, the columns that a merged cell covers, and its value."""
        covered: dict[int, list[tuple[int, int, Any]]] = {}
        for left, top, right, bottom in source.merged:
            if self._top < top <= len(source.content) and left <= len(source.content[top - 1]):
                span = left - 1, min(right, len(self.header)), source.content[top - 1][left - 1]
                for number in range(top, min(bottom, len(source.content)) + 1):
                    covered.setdefault(number, []).append(span)
        return covered

    def indices(self) -> range:
        return self._block or range(len(self.header))

    def neighbours(self) -> list[Source]:
        """The tables that stand beside it, named after their columns."""

        def cut(block: range) -> list[Sequence[Any]]:
            rows = dict(self.source.rows(self._delimiter))
            return [rows.get(k + 1, ())[block.start : block.stop] for k in range(max(rows))]

        return [
            Source(
                f"{self.source.name} ({letters(x[0])}:{letters(x[-1])})",
                self.title,
                partial(cut, x),
                file=self.source.file,
            )
            for x in (self._blocks.others if self._blocks else ())
        ]

    def texts_of(self, columns: Iterable[int]) -> dict[int, list[str]]:
        """Several columns, in one pass."""
        found: dict[int, list[str]] = {at: [] for at in columns}
        for _, cells in self.rows():
            for at, column in found.items():
                column.append(clean(cells[at]))
        return found

    def rows(self) -> Iterator[Row]:
        """The rows below the header, each as wide as it."""
        for number, cells in self._all_rows():
            own = self._block is None or any(clean(cells[index]) for index in self._block)
            if own and number not in self._skipped:
                yield number, cells

    def skip(self, rows: Iterable[int]) -> None:
        """Leave out these rows of data, counted from 0. The others are then counted anew."""
        self._skipped.update(self._numbers[row] for row in rows)
        self._numbers = [number for number in self._numbers if number not in self._skipped]

    def _all_rows(self) -> Iterator[Row]:
        width = len(self.header)
        used = max(index for index, cell in enumerate(self.header) if clean(cell)) + 1
        for number, cells in self.source.rows(self._delimiter):
            if number <= self._top:
                continue
            if self.source.is_text:
                if len(cells) > width and any(map(clean, cells[width:])):
                    raise InputError(
                        f"{self.title}, row {number}: {len(cells)} cells under {width} headers; "
                        f"quote any value that contains {self._delimiter!r}"
                    )
                if len(cells) < used and self._key is not key:
                    raise InputError(
                        f"{self.title}, row {number}: only {len(cells)} of {used} cells; "
                        "is the file cut short?"
                    )
            cells = [*cells, *[None] * (width - len(cells))]
            for left, right, value in self._merged.get(number, ()):
                cells[left:right] = [value] * (right - left)
            yield number, cells

    def has(self, column: str) -> bool:
        return self._key(column) in self._columns

    def called(self, column: str) -> list[int]:
        """The columns of this name. An exact name beats one with a remark in brackets."""
        places = self._columns.get(self._key(column), [])
        places = [at for at in places if self.heading(at) == column] or places
        return [at for at in places if self.heading(at)[-1:] not in ")]"] or places

    def index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        first, *others = self.called(column)
        if others:
            raise InputError(f"{self.where_header}: two columns are called {column!r}")
        return first

    def heading(self, column: str | int) -> str:
        return clean(self.header[self.index(column)])

    @property
    def header_row(self) -> int:
        return self._top

    @property
    def where_header(self) -> str:
        return f"{self.title}, row {self._top}"

    def caption(self) -> str:
        """What stands above the header."""
        above = takewhile(lambda row: row[0] < self._top, self.source.rows(self._delimiter))
        return " ".join(clean(cell) for _, cells in above for cell in cells)

    def use(self, column: str | int) -> int:
        self.source.used.add(index := self.index(column))
        if self.source.file is not None and len(self.source.used) == 1:
            protect(self.source.file)
        return index

    def unused(self) -> dict[int, list[str]]:
        """The columns that hold something and were not read, each with its first cells."""
        found: dict[int, list[str]] = {}
        if self.source.is_text and self.source.used.issuperset(self.indices()):
            return found
        for _, cells in self.rows():
            for at in self._block or range(len(cells)):
                if at not in self.source.used and (text := clean(cells[at])):
                    found.setdefault(at, []).extend([text] * (len(found.get(at, ())) < HEAD_ROWS))
        return dict(sorted(found.items()))

    def remarks(self) -> list[str]:
        """What the user should know of its layout, and of cells open to doubt."""
        place, notes = self.source.name, []
        if self._blocks is not None:
            span = f"{letters(self._blocks.own[0])} to {letters(self._blocks.own[-1])}"
            text = f"in {place}, tables stand side by side; the one in columns {span} is read"
            doubt = warning(f"{text}, though another has the same headers")
            notes.append(doubt if self._blocks.doubtful else text)
        if self._merged:
            notes.append(f"in {place}, a merged cell gives its value to each cell that it covers")
        notes += [
            warning(f"{self.heading(at)!r} in {place} is read as it stands, not scaled")
            for at in self.indices()
            if at in self.source.used and self._key is key and _SCALED.search(self.heading(at))
        ]
        if said := _SCALED_IN_TITLE.search(self.caption()):
            notes.append(warning(f"{place} says {said[0]!r}, but is read as it stands, not scaled"))
        return notes + [self._doubt] * bool(self._doubt)

    def where(self, row: int) -> str:
        """File and row number of the `row`-th row of data, for a message."""
        return f"{self.title}, row {self._numbers[row]}"

    def texts(self, column: str | int) -> list[str]:
        [texts] = self.texts_of([self.index(column)]).values()
        return texts

    def numbers(
        self, columns: Sequence[str | int], blank: float | None = None, least: float | None = 0.0
    ) -> NDArray[np.float64]:
        """One row of finite numbers for each of `columns`. Empty cells and `n/a` become `blank`."""
        indices = [self.use(column) for column in columns]
        self.learn_decimal_mark(columns)
        mark = self._decimal or "."
        table = np.empty((len(columns), len(self)))
        for row, (_, cells) in enumerate(self.rows()):
            for place, index in enumerate(indices):
                cell = cells[index]
                text = clean(cell)
                if blank is not None and (not text or text.lower() in _NOTHING):
                    table[place, row] = blank
                    continue
                value = float(cell) if type(cell) in (int, float) else parse(text, mark)
                if value is None or not math.isfinite(value):
                    cause = f"is {text[:40]!r}, which is not a number" if text else "is empty"
                    if text in ("-", "–", "—") and blank is not None:
                        cause += "; write 0 for nothing to pay, or leave it empty to forbid it"
                elif abs(value) > 1e15:
                    cause = f"is {text[:40]}, beyond the limit of 1e15"
                elif least is not None and value < least:
                    cause = f"is negative ({text})"
                else:
                    table[place, row] = value
                    continue
                raise InputError(f"{self.where(row)}: {self._name(index)} {cause}")
        return table

    def _name(self, index: int) -> str:
        return self.heading(index) or f"column {letters(index)}"

    def learn_decimal_mark(self, columns: Sequence[str | int]) -> None:
        """Take the mark that the first telling number shows. `1,234` alone tells nothing."""
        if self._decimal is not None:
            return
        indices, doubt = [self.index(column) for column in columns], None
        for row, (_, cells) in enumerate(self.rows()):
            for index in indices:
                text = cells[index]
                if not isinstance(text, str) or ("," not in text and "." not in text):
                    continue
                point, comma = parse(text.strip(), "."), parse(text.strip(), ",")
                if (point is None) != (comma is None):
                    self._decimal, self._doubt = "." if comma is None else ",", ""
                    return
                if point == comma or groups_thousands(text.strip()):
                    continue
                cell = f"{self.where(row)}: {self._name(index)} {text.strip()!r}"
                # Between commas, a point is nearly always the decimal point.
                if self.source.is_text and self._delimiter == "," and "." in text:
                    self._doubt = self._doubt or (
                        warning(f"{cell} is read as {point:g}; --decimal comma makes it {comma:g}")
                    )
                elif doubt is None:
                    doubt = f"{cell} could be {point:g} or {comma:g}; "
                    doubt += "say which with --decimal point or --decimal comma"
        if doubt:
            raise InputError(doubt)
