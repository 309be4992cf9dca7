"""Numbers as people type them, with either decimal mark and with thousands separators."""

import re

_PLAIN = r"[+-]?(?:[0-9]+(?:{d}[0-9]*)?|{d}[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GROUPED = (
    r"[+-]?[1-9][0-9]{{0,2}}(?:(?:{t}[0-9]{{2}})*{t}[0-9]{{3}}|(?:{t}[0-9]{{3}})+)(?:{d}[0-9]*)?"
)
_FORMS = {
    mark: re.compile(
        _PLAIN.format(d=re.escape(mark))
        + "|"
        + _GROUPED.format(d=re.escape(mark), t=f"[{other} ']")
    )
    for mark, other in (".,", ",.")
}
_TIDY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})
_TIDY |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}  # Full-width digits.
_CURRENCY = "$€£¥ "


def parse(text: str, mark: str) -> float | None:
    """The number that `text` is when `mark` is the decimal mark, or None if it is not one."""
    if not _FORMS[mark].fullmatch(text):
        text = text.translate(_TIDY).strip(_CURRENCY).lstrip("'")
        if not _FORMS[mark].fullmatch(text):
            return None
    if mark == ",":
        text = text.replace(".", "").replace(",", ".")
    return float(text.replace(",", "").replace(" ", "").replace("'", ""))
