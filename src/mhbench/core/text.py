"""Keeps names from users and plugins as text, wherever they are shown."""

import re
from collections.abc import Sequence

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))


def printable(text: object) -> str:
    """`text` with its control characters, which a terminal would obey, written out."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], str(text))


def folded(name: str) -> str:
    """What names are compared by: no letter case, invisible marks or kinds of space."""
    return " ".join((name if name.isascii() else name.translate(_INVISIBLE)).split()).casefold()


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Sequence[str], most: int = 8, word: str = "and") -> str:
    """`A, B and C`, or the first few and how many more."""
    names = (
        list(names)
        if len(names) <= most
        else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    )
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
