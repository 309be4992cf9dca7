"""The tables in a workbook, or in a folder of files. Each is read in full only if it is used."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.notes import Note
from mhbench.core.text import listing
from mhbench.reading.files import MAX_BYTES, read_text

Row = tuple[int, Sequence[Any]]
"""A row's number, as a spreadsheet shows it, and its cells."""
Span = tuple[int, int, int, int]
"""Merged cells: first column, first row, last column and last row, all from 1."""

CSV_FILES, WORKBOOKS = (".csv", ".tsv"), (".xlsx", ".xlsm")
HEAD_ROWS = 30
"""A header is looked for in so many rows."""
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
_EMPTY = [
    re.compile(rb'<(?:\w+:)?%b (?=[^>]*?\br=")[^>]*+(?:(?<=/)>|>\s*</(?:\w+:)?%b>)' % (tag, tag))
    for tag in (b"c", b"row")
]
_MERGED = re.compile(rb'mergeCell\s+ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


@dataclass(frozen=True, eq=False)
class Source:
    """One table. `name` is its sheet's or its file's, and `title` says where it is."""

    name: str
    title: str
    read: Callable[[], Any]
    """Gives CSV text, or rows of cells."""
    hidden: bool = False
    merged: Sequence[Span] = ()
    file: Path | None = None
    aliases: tuple[str, ...] = ()
    """In a folder, a workbook's table also goes by the names of its file and of its sheet."""
    spare: bool = False
    """Whether it is read only if the user asks for it."""
    read_first_rows: Callable[[], Any] | None = None
    """A quicker `read`, for a look at a table that may not be needed."""
    used: set[int] = field(default_factory=set)
    """The columns that have been read."""

    @cached_property
    def content(self) -> Any:
        return self.read()

    @cached_property
    def _first_rows(self) -> Any:
        return self.content if self.read_first_rows is None else self.read_first_rows()

    @property
    def is_text(self) -> bool:
        return self.read_first_rows is None and isinstance(self.content, str)

    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that hold anything."""
        return self._filled(self.content, delimiter)

    def heads(self) -> Iterator[tuple[str, Iterator[Row]]]:
        """The first of those rows, for each delimiter that the table may have."""
        for delimiter in ",;\t|" if self.is_text else ",":
            yield delimiter, islice(self._filled(self._first_rows, delimiter), HEAD_ROWS)

    def _filled(self, reader: Any, delimiter: str) -> Iterator[Row]:
        if isinstance(reader, str):
            lines = (line[0] for line in re.finditer(r".*\n|.+", reader))
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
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
    if not path.is_dir():
        return _sheets(path, most_cells)
    sources, others = [], []
    for file in files_in(path):
        if (suffix := file.suffix.lower()) in CSV_FILES:
            sources.append(read_csv(file, encoding, notes))
        elif suffix == ".txt":
            sources.append(replace(read_csv(file, encoding, notes), name=file.name, spare=True))
        elif suffix in (*WORKBOOKS, *_OTHER_WORKBOOKS):
            sources += tables_of(file, most_cells)
        else:
            others.append(file.name)
    if others:
        notes.append(Note(f"not used, and not a table: {listing(others)}", routine=True))
    return sources


def files_in(folder: Path) -> list[Path]:
    """All but hidden files, and those that mark a workbook as being open."""
    return [
        x for x in sorted(folder.iterdir()) if x.is_file() and not x.name.startswith((".", "~$"))
    ]


def tables_of(file: Path, most_cells: int) -> list[Source]:
    """The filled sheets of a workbook in a folder. A bad file fails only once it is read."""
    try:
        if file.suffix.lower() in _OTHER_WORKBOOKS:
            raise InputError(f"{file} cannot be read; save it as xlsx or CSV")
        sheets = [x for x in _sheets(file, most_cells) if any(any(r) for _, r in x.heads())]
    except InputError as error:
        return [
            Source(file.name, str(file), partial(_fail, error), aliases=(file.stem,), spare=True)
        ]
    return [
        replace(
            sheet,
            name=file.stem if len(sheets) == 1 else f"{file.stem}/{sheet.name}",
            aliases=(sheet.name, file.stem),
            file=file,
        )
        for sheet in sheets
    ]


def _fail(error: InputError) -> None:
    raise error


def _sheets(path: Path, most_cells: int) -> list[Source]:
    import openpyxl

    with _parsing(path):
        lean, merged = _without_empty_cells(path)
        values = openpyxl.load_workbook(lean, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(lean, read_only=True)
        return [
            Source(
                sheet.title,
                f"{path}, sheet {sheet.title}",
                read := partial(_cells, path, sheet, formulas[sheet.title], most_cells),
                sheet.sheet_state != "visible",
                list(map(openpyxl.utils.range_boundaries, merged.get(sheet._worksheet_path, ()))),
                read_first_rows=partial(read, filled_rows=HEAD_ROWS),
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


def _cells(
    path: Path, values: Any, formulas: Any, most: int, filled_rows: float = math.inf
) -> list[list[Any]]:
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
            filled_rows -= any(map(clean, rows[-1]))
            if filled_rows <= 0:
                break
    return rows
