"""The tables in a workbook or in a folder of CSV files. Each is read only if it is used."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.reading.files import MAX_BYTES, read_text

Row = tuple[int, Sequence[Any]]
"""A row's number, as a spreadsheet shows it, and its cells."""
Span = tuple[int, int, int, int]
"""Merged cells: first column, first row, last column and last row, all from 1."""

_EMPTY = [
    re.compile(rb'<(?:\w+:)?%b (?=[^>]*?\br=")[^>]*+(?:(?<=/)>|>\s*</(?:\w+:)?%b>)' % (tag, tag))
    for tag in (b"c", b"row")
]
_MERGED = re.compile(rb'mergeCell\s+ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


@dataclass(frozen=True)
class Source:
    """One table. `name` is its sheet's or its file's, and `title` says where it is."""

    name: str
    title: str
    read: Callable[[], Any]
    """Gives CSV text, or rows of cells."""
    hidden: bool = False
    merged: Sequence[Span] = ()
    file: Path | None = None

    @cached_property
    def content(self) -> Any:
        return self.read()

    @property
    def is_text(self) -> bool:
        return isinstance(self.content, str)

    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that hold anything."""
        reader = self.content
        if self.is_text:
            reader = csv.reader(io.StringIO(reader), delimiter=delimiter, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(reader, 1):
                if any(map(clean, cells)):
                    yield number, cells
        except csv.Error as error:
            raise InputError(f"{self.title}, row {number + 1}: {error}") from error


def clean(cell: Any) -> str:
    """A cell as text, without the white space and invisible marks around it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).strip("\ufeff\u200b ")


def read_csv(path: Path, encoding: str | None = None, notes: list[str] | None = None) -> Source:
    def read() -> str:
        return read_text(path, encoding, notes).rstrip("\0")

    return Source(path.stem, str(path), read, file=path)


def sources_in(path: Path, encoding: str | None, notes: list[str], most_cells: int) -> list[Source]:
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if not file.name.startswith((".", "~$"))]
        for file in files:
            if file.suffix.lower() in (".xlsx", ".xls", ".ods"):
                notes.append(f"not used: {file.name}, since a folder is read as CSV files")
        tables = [file for file in files if file.suffix.lower() in (".csv", ".tsv")]
        return [read_csv(file, encoding, notes) for file in tables]
    import openpyxl

    with _parsing(path):
        lean, merged = _without_empty_cells(path)
        values = openpyxl.load_workbook(lean, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(lean, read_only=True)
        return [
            Source(
                sheet.title,
                f"{path}, sheet {sheet.title}",
                partial(_cells, path, sheet, formulas[sheet.title], most_cells),
                sheet.sheet_state != "visible",
                list(map(openpyxl.utils.range_boundaries, merged.get(sheet._worksheet_path, ()))),
            )
            for sheet in values.worksheets
        ]


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path} is not a readable xlsx workbook: {error}") from error


def _without_empty_cells(path: Path) -> tuple[io.BytesIO, dict[str, list[str]]]:
    """The workbook less its cells that hold only a format, which openpyxl reads slowly.

    Also each sheet's merged ranges, which it does not read in its quick mode.
    """
    copy, merged = io.BytesIO(), {}
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as lean:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
            raise InputError(f"{path} unpacks to more than {2 * MAX_BYTES // 10**6:,} MB")
        for name in archive.namelist():
            data = archive.read(name)
            if "worksheets/" in name:
                for empty in _EMPTY:
                    data = empty.sub(b"", data)
                merged[name] = [span.decode() for span in _MERGED.findall(data)]
            lean.writestr(name, data)
    return copy, merged


def _cells(path: Path, values: Any, formulas: Any, most: int) -> list[list[Any]]:
    """A worksheet's values. A formula with no saved result stays as its text, not as a blank."""
    rows = []
    with _parsing(path):
        values.reset_dimensions()
        formulas.reset_dimensions()
        for cells, typed in zip(values.rows, formulas.iter_rows(values_only=True), strict=True):
            most -= len(cells)
            if most < 0:
                raise InputError(
                    f"{path}, sheet {values.title} has more cells than the limit allows"
                )
            rows.append(
                [
                    text if cell.value is None and cell.data_type != "str" else cell.value
                    for cell, text in zip(cells, typed, strict=True)
                ]
            )
    return rows
