"""Makes a worksheet fit to be read and printed: number formats, widths and a header."""

import math
import numbers
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from mhbench.core.notes import is_warning
from mhbench.core.problem import Share, Table

_NARROWEST, _WIDEST = 11, 90
"""In characters. Longer text is wrapped."""
_MOST_DECIMALS = 8
_BOLD, _WARNING = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="FFF2CC")
_HEADER, _RULE = PatternFill("solid", fgColor="DDEBF7"), Border(bottom=Side("thin"))
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def lay_out(sheet: Any, table: Table, number_formats: bool) -> None:
    """`sheet` already holds the table, with its header in the first row."""
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.oddHeader.center.text = "&A"  # The sheet's name.
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for column, (title, *values) in enumerate(zip_longest(table.columns, *table.rows), 1):
        head, decimals = sheet.cell(1, column), _decimals(values)
        head.font, head.fill, head.border = _BOLD, _HEADER, _RULE
        worded = any(isinstance(value, str) for value in values)
        head.alignment = side = Alignment("left" if worded else "right")
        width = max(_NARROWEST, cell_len(str(title)))
        for row, value in enumerate(values, 2):
            cell, text = sheet.cell(row, column), "" if value is None else str(value)
            if number_formats and _is_number(value):
                cell.number_format, text = _format(value, decimals)
            if is_warning(value):
                cell.fill = _WARNING
            if cell_len(text) > _WIDEST:
                cell.alignment = _WRAPPED
            elif worded and _is_number(value):
                cell.alignment = side
            width = max(width, cell_len(text))
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) * 1.1 + 2


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _decimals(column: Sequence[Any]) -> int:
    """None for whole numbers, and otherwise two, or as many as show three digits of the largest."""
    values = [abs(x) for x in column if _is_number(x) and not isinstance(x, Share)]
    if all(math.isclose(x, round(x), rel_tol=1e-12) for x in values):
        return 0
    return min(max(2, 2 - math.floor(math.log10(max(values)))), _MOST_DECIMALS)


def _format(value: float, decimals: int) -> tuple[str, str]:
    """The number format, and the text that it gives."""
    if isinstance(value, Share):
        digits = 3 if 0 < abs(value) < 0.001 else 1
        return f"0.{'0' * digits}%", f"{value:.{digits}%}"
    return "#,##0" + f".{'0' * decimals}" * bool(decimals), f"{float(value):,.{decimals}f}"
