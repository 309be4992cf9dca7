"""Users' tables, from CSV files or workbooks, as they are really saved."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mhbench.core.errors import InputError
from mhbench.reading.files import MAX_BYTES, protect, read_text
from mhbench.reading.numerals import parse

Row = tuple[int, Sequence[Any]]
"""A row's number, as a spreadsheet shows it, and its cells."""

_HEADER_WITHIN = 30
_EMPTY = [
    re.compile(rb'<(?:\w+:)?%b (?=[^>]*?\br=")[^>]*+(?:(?<=/)>|>\s*</(?:\w+:)?%b>)' % (tag, tag))
    for tag in (b"c", b"row")
]


@dataclass(frozen=True)
class Source:
    """A CSV file's text, or a worksheet's rows."""

    title: str
    text: str | None = None
    cells: Sequence[Sequence[Any]] = ()

    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that hold anything."""
        reader: Any = self.cells
        if self.text is not None:
            text = io.StringIO(self.text)
            reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(reader, 1):
                if any(map(clean, cells)):
                    yield number, cells
        except csv.Error as error:
            raise InputError(f"{self.title}, row {number + 1}: {error}") from error


def read_csv(path: Path, encoding: str | None = None, notes: list[str] | None = None) -> Source:
    protect(path)
    return Source(str(path), read_text(path, encoding, notes).rstrip("\0"))


def read_workbook(path: Path, names: Sequence[str], most_cells: int) -> dict[str, Source]:
    """Those of the sheets `names` that the workbook has, whatever their letter case."""
    import openpyxl

    found = {}
    try:
        with warnings.catch_warnings(action="ignore"), _without_empty_cells(path) as file:
            values = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(file, read_only=True)
            for title in values.sheetnames:
                if key(title) in names:
                    where = f"{path}, sheet {title}"
                    cells = _cells(where, values[title], formulas[title], most_cells)
                    found[key(title)] = Source(where, cells=cells)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path} is not a readable xlsx workbook: {error}") from error
    return found


def _without_empty_cells(path: Path) -> io.BytesIO:
    """The workbook less its cells and rows that hold only a format, which openpyxl reads slowly."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as lean:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
            raise InputError(f"{path} unpacks to more than {2 * MAX_BYTES // 10**6:,} MB")
        for name in archive.namelist():
            data = archive.read(name)
            for empty in _EMPTY if "worksheets/" in name else ():
                data = empty.sub(b"", data)
            lean.writestr(name, data)
    return copy


def _cells(where: str, values: Any, formulas: Any, most: int) -> list[list[Any]]:
    """A worksheet's values. A formula with no saved result stays as its text, not as a blank."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = []
    for cells, typed in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        most -= len(cells)
        if most < 0:
            raise InputError(f"{where} has more cells than the size limit allows")
        rows.append(
            [
                text if cell.value is None and cell.data_type != "str" else cell.value
                for cell, text in zip(cells, typed, strict=True)
            ]
        )
    return rows


def clean(cell: Any) -> str:
    """A cell as text, without the white space and invisible marks around it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).strip("\ufeff\u200b ")


def key(header: Any) -> str:
    """A header without its letter case, spacing, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*[)\]]\s*$", "", clean(header))).casefold()


class Sheet:
    """A table whose header is the first row with one name out of each group in `required`.

    With `exact`, headers are the user's own names, and only letter case is forgiven.
    """

    def __init__(
        self,
        source: Source,
        required: Sequence[Sequence[str]],
        decimal: str | None = None,
        exact: bool = False,
    ) -> None:
        self.title = source.title
        self._source, self._decimal = source, decimal
        self._key: Callable[[Any], str] = (lambda cell: clean(cell).casefold()) if exact else key
        self._delimiter, self._top, self.header = self._find_header(required)
        self._columns: dict[str, list[int]] = {}
        for index, cell in enumerate(self.header):
            self._columns.setdefault(self._key(cell), []).append(index)
        self._numbers = [number for number, _ in self.rows()]
        if not self._numbers:
            raise InputError(f"{self.title} has a header but no rows")

    def __len__(self) -> int:
        return len(self._numbers)

    def _find_header(self, required: Sequence[Sequence[str]]) -> tuple[str, int, Sequence[Any]]:
        groups = [{self._key(name) for name in group} for group in required]
        best: tuple[int, str, int, Sequence[Any]] = (-1, ",", 0, ())
        for delimiter in "," if self._source.text is None else ",;\t|":
            for _, (number, cells) in zip(
                range(_HEADER_WITHIN), self._source.rows(delimiter), strict=False
            ):
                present = set(map(self._key, cells))
                matched = sum(not present.isdisjoint(group) for group in groups)
                if matched == len(groups):
                    return delimiter, number, cells
                if matched > best[0]:
                    best = (matched, delimiter, number, cells)
        if best[0] < 0:
            raise InputError(f"{self.title} is empty")
        present = set(map(self._key, best[3]))
        missing = [repr(r[0]) for r, g in zip(required, groups, strict=True) if not present & g]
        shown = ", ".join(missing[:8]) + (" and more" if len(missing) > 8 else "")
        raise InputError(f"{self.title}, row {best[2]}: missing column {shown}")

    def rows(self) -> Iterator[Row]:
        """The rows below the header, each as wide as it."""
        width = len(self.header)
        used = max(index for index, cell in enumerate(self.header) if clean(cell)) + 1
        for number, cells in self._source.rows(self._delimiter):
            if number <= self._top:
                continue
            if self._source.text is not None:
                if any(map(clean, cells[width:])):
                    raise InputError(
                        f"{self.title}, row {number}: {len(cells)} cells under {width} headers; "
                        f"quote any value that contains {self._delimiter!r}"
                    )
                if len(cells) < used and self._key is not key:
                    raise InputError(
                        f"{self.title}, row {number}: only {len(cells)} of {used} cells; "
                        "is the file cut short?"
                    )
            yield number, [*cells, *[None] * (width - len(cells))]

    def has(self, column: str) -> bool:
        return self._key(column) in self._columns

    def index(self, column: str) -> int:
        places = self._columns[self._key(column)]
        if len(places) > 1:
            places = [at for at in places if clean(self.header[at]) == column] or places
        if len(places) > 1:
            raise InputError(f"{self.title}, row {self._top}: two columns are called {column!r}")
        return places[0]

    def where(self, row: int) -> str:
        """File and row number of the `row`-th row of data, for a message."""
        return f"{self.title}, row {self._numbers[row]}"

    def texts(self, column: str | int) -> list[str]:
        index = column if isinstance(column, int) else self.index(column)
        return [clean(cells[index]) for _, cells in self.rows()]

    def numbers(
        self, columns: Sequence[str], blank: float | None = None, least: float | None = 0.0
    ) -> NDArray[np.float64]:
        """One row of finite numbers for each of `columns`. Empty cells become `blank`."""
        indices = [self.index(column) for column in columns]
        self.learn_decimal_mark(columns)
        mark = self._decimal or "."
        table = np.empty((len(columns), len(self)))
        for row, (_, cells) in enumerate(self.rows()):
            for place, index in enumerate(indices):
                cell = cells[index]
                text = clean(cell)
                if not text and blank is not None:
                    table[place, row] = blank
                    continue
                value = float(cell) if type(cell) in (int, float) else parse(text, mark)
                if value is None or not math.isfinite(value):
                    cause = f"is {text[:40]!r}, which is not a number" if text else "is empty"
                elif abs(value) > 1e15:
                    cause = f"is {text[:40]}, beyond the limit of 1e15"
                elif least is not None and value < least:
                    cause = f"is negative ({text})"
                else:
                    table[place, row] = value
                    continue
                raise InputError(f"{self.where(row)}: {columns[place]} {cause}")
        return table

    def learn_decimal_mark(self, columns: Sequence[str]) -> None:
        """Take the mark that the first telling number shows. `1,234` alone tells nothing."""
        if self._decimal is not None:
            return
        indices, doubt = [self.index(column) for column in columns], None
        for row, (_, cells) in enumerate(self.rows()):
            for column, index in zip(columns, indices, strict=True):
                text = cells[index]
                if not isinstance(text, str) or ("," not in text and "." not in text):
                    continue
                point, comma = parse(text.strip(), "."), parse(text.strip(), ",")
                if (point is None) != (comma is None):
                    self._decimal = "." if comma is None else ","
                    return
                # Between commas, a point is the decimal point.
                usual = self._source.text is not None and self._delimiter == "," and "." in text
                if point != comma and not usual and doubt is None:
                    doubt = f"{self.where(row)}: {column} {text.strip()!r} could be {point:g} or "
                    doubt += f"{comma:g}; say which with --decimal point or --decimal comma"
        if doubt:
            raise InputError(doubt)
