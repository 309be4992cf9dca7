"""Knows the headers of what the models leave out, so that nobody takes it to be included."""

from collections.abc import Iterable

from mhbench.core.text import listing
from mhbench.problems.location.files.tables.vocabulary import says

_AMOUNT = "throughput|volume|load|flow|capacity|cap|utili[sz]ation|demand|production|output|level"
_LIMITS = {
    "a minimum throughput": rf"\bmin(imum)? ?({_AMOUNT})|({_AMOUNT}) min(imum)?\b|^min(imum)?$",
    "several products": r"\b(products?|skus?|commodit(y|ies)|articles?|materials?|items?$)\b"
    r"|^demand (product \w+|[a-z]|p[0-9]+)$",
    "a choice of site sizes": r"\b(sizes?|tiers?|small|medium|large|expansion|capacity level)\b",
    "two echelons": r"\b(echelons?|inbound|plants?|factory|factories|suppliers?|trans?shipments?"
    r"|cross ?docks?|first mile|primary (freight|transport))\b",
}


def limit_in(header: str) -> str | None:
    """What a column or a table of this name seems to ask for, if no model has that."""
    if says(r"\b(manager|contact|phone|no|number)$", header):
        return None
    return next((limit for limit, marks in _LIMITS.items() if says(marks, header)), None)


def as_a_limit(headers: Iterable[str]) -> str:
    """A remark for an error that such a header may explain."""
    limits = list(dict.fromkeys(filter(None, map(limit_in, headers))))
    return f" (this looks like {listing(limits)}, which the models leave out)" * bool(limits)
