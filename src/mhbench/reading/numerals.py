"""Numbers as people type them, with either decimal mark and with thousands separators."""

import re

from mhbench.core.errors import unknown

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
_CODES = (
    "USD|EUR|GBP|JPY|CNY|RMB|INR|CAD|AUD|NZD|CHF|SEK|NOK|DKK|PLN|CZK|BRL|MXN|CLP|ZAR|RUB|KRW|TRY"
)
_SIGN = rf"(?:(?:US|CA|C|AU|A|NZ|HK|S|MX|R)?\$|[€£¥₹₩₽₺]|{_CODES}|kr\.?|zł|Kč|Rs\.?)"
_CURRENCY = re.compile(rf"^\s*{_SIGN}\s*|\s*{_SIGN}\s*$", re.IGNORECASE)
_POINT_CURRENCY = re.compile(r"(?:(?:US)?\$|[£¥₹]|USD|GBP|JPY|INR)\s*[0-9,]+$", re.IGNORECASE)
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def decimal_mark(option: str | None) -> str | None:
    if option is not None and option not in _MARKS:
        raise unknown("decimal mark", option, ["point", "comma"])
    return _MARKS.get(option or "")


def groups_thousands(text: str) -> bool:
    """Whether a currency shows that the commas are thousands separators, as in `$12,000`."""
    return _POINT_CURRENCY.match(text) is not None


def is_numeral(text: str) -> bool:
    """Whether it is a number with either decimal mark."""
    return any(parse(text, mark) is not None for mark in ".,")


def parse(text: str, mark: str) -> float | None:
    """The number that `text` is when `mark` is the decimal mark, or None if it is not one."""
    if not _FORMS[mark].fullmatch(text):
        text, signs = _CURRENCY.subn("", text.translate(_TIDY).strip().lstrip("'"))
        if signs and text in ("-", "–", "—"):
            return 0.0  # The accounting format's zero.
        if not _FORMS[mark].fullmatch(text):
            return None
    if mark == ",":
        text = text.replace(".", "").replace(",", ".")
    return float(text.replace(",", "").replace(" ", "").replace("'", ""))
