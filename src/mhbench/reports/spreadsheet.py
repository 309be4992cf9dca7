"""Writes tables as CSV or xlsx, with text that stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.problem import Table
from mhbench.reading.files import replacing, write_file


def _inert(value: Any) -> Any:
    """CSV has no types, so an apostrophe keeps a spreadsheet from reading text as a formula."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
    return "'" + value if risky else value


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, row) for row in rows)
    content = text.getvalue()
    # Excel needs the byte-order mark to see that a file is UTF-8.
    write_file(path, content if content.isascii() else "\ufeff" + content)


def write_workbook(path: Path, tables: Sequence[Table], to_fill_in: bool = False) -> None:
    """Sheets `to_fill_in` get no number formats, which might hide digits that are typed later."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    from mhbench.reports.sheet_layout import lay_out

    book = openpyxl.Workbook()
    book.remove(book.active)
    for table in tables:
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", table.title)[:31])
        for row, values in enumerate((table.columns, *table.rows), 1):
            for column, value in enumerate(values, 1):
                is_text = isinstance(value, str)
                cell = sheet.cell(
                    row, column, ILLEGAL_CHARACTERS_RE.sub("", value) if is_text else value
                )
                if is_text:
                    cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
        lay_out(sheet, table, number_formats=not to_fill_in)
    with replacing(path) as file:
        # An archive that fails half way would complain again when it is collected.
        book.save(whole := io.BytesIO())
        file.write(whole.getvalue())


def write_tables(path: Path, tables: Sequence[Table], notes: Sequence[str]) -> None:
    """A workbook gets every table and how the input was read, and a CSV file the first table."""
    if path.suffix.lower() != ".xlsx":
        return write_csv(path, tables[0].columns, tables[0].rows)
    read = Table("Input", ["how it was read"], [[note] for note in notes])
    write_workbook(path, [*tables, read] if notes else tables)


def write_template(path: Path, tables: Sequence[Table]) -> None:
    """A workbook, or a folder of CSV files. Nothing that exists is overwritten."""
    workbook = path.suffix.lower() == ".xlsx"
    files = [path] if workbook else [path / f"{table.title}.csv" for table in tables]
    for file in filter(Path.exists, files):
        raise InputError(f"{file} already exists; choose another name")
    if workbook:
        return write_workbook(path, tables, to_fill_in=True)
    for file, table in zip(files, tables, strict=True):
        write_csv(file, table.columns, table.rows)
