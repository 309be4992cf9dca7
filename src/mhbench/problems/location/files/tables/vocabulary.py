"""The names that planners give their sheets and columns. Ours comes first in each list."""

import re
from collections.abc import Sequence

from mhbench.problems.location.instance import STOCK
from mhbench.reading.headers import key
from mhbench.reading.workbook import Source


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


SITE_COLUMNS = {"uflp": (), "cflp": ("capacity",), "sscflp": ("capacity",), "drdrp": STOCK}
"""What each problem needs of a site, beside its name and its fixed cost."""
AXES = ("x", "y", "longitude", "latitude")
_PAIRING = ("site", "customer", "cost", "unit_cost", "distance")
TABLES = {
    "sites": ("name", "fixed_cost", "capacity", "handling_cost", "must_open", *AXES, *STOCK),
    "customers": ("name", "demand", "variance", "current_site", "unserved_cost", *AXES),
    "costs": _PAIRING,
    "distances": _PAIRING,
}
"""Our names for the tables and their columns."""
NOUNS = {
    "site": _words(
        "site, warehouse, facility, plant, depot, dc, factory, hub, distribution centre, "
        "distribution center, candidate, supplier, source, origin"
    ),
    "customer": _words(
        "customer, client, store, market, retailer, shop, demand point, zone, region, destination"
    ),
}
_PLACES = _words("location, city, town, place, node, label")
_IDS = _words("id, code, no, number")
COLUMNS = {
    "fixed_cost": _words(
        "fixed_cost, fixed costs, fixed, fixed charge, opening cost, opening costs, setup cost, "
        "setup costs, annual fixed cost, monthly fixed cost, operating cost, build cost, rent, cost"
    ),
    "capacity": _words(
        "capacity, capacities, cap, max capacity, annual capacity, supply, max throughput"
    ),
    "demand": _words(
        "demand, demands, mean demand, annual demand, monthly demand, volume, quantity, qty"
    ),
    "variance": _words("variance, demand variance"),
    "must_open": _words(
        "must_open, must be open, must stay open, keep open, force open, forced open, mandatory"
    ),
    "x": _words("x, x coord, x coordinate, coord x, easting"),
    "y": _words("y, y coord, y coordinate, coord y, northing"),
    "longitude": _words("longitude, lon, lng, long"),
    "latitude": _words("latitude, lat"),
    "cost": _words(
        "cost, costs, total cost, transport cost, transportation cost, shipping cost, freight"
    ),
    "unit_cost": _words("unit_cost, cost per unit, per unit, unit price, rate"),
    "distance": _words("distance, distances, dist, km, miles, distance km, distance miles"),
}
VAGUE = {
    "fixed_cost": ("cost", "operating cost"),
    "capacity": ("supply", "cap"),
    "demand": ("quantity", "qty"),
}
"""Usual names that count only as they stand, and only in the main table."""
OPTIONAL = {"sites": ("handling_cost", "must_open"), "customers": ("current_site", "unserved_cost")}
"""Columns that change the question, and that no network needs."""
_SHEETS = {
    "sites": ("sites", "candidate sites", "potential sites", "facilities", "factories", "supply"),
    "customers": ("customers", "demand", "demands"),
}
_MENTIONS = {
    "costs": ("cost", "freight", "transport", "shipping", "lane"),
    "distances": ("dist", "mile"),
}


def names_of(column: str) -> tuple[str, ...]:
    return COLUMNS.get(column, (column, column + "s"))


def labels_of(kind: str) -> tuple[str, ...]:
    """Headers under which sites or customers may be named, the likeliest first."""
    nouns = NOUNS[kind] + _PLACES
    named = [form for noun in nouns for form in (noun, f"{noun} name")]
    coded = [f"{noun} {suffix}" for noun in nouns for suffix in _IDS]
    return (
        "name",
        *named[:2],
        "id",
        *named[2 : -2 * len(_PLACES)],
        *coded,
        *named[-2 * len(_PLACES) :],
        "code",
    )


def words_in(header: str) -> list[str]:
    """In lower case, however they are joined: `fixedCost_EUR` has three."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())


def says(pattern: str, header: str) -> bool:
    """Whether a regular expression is found in its words, with a space between each two."""
    return re.search(pattern, " ".join(words_in(header))) is not None


def mentions(kind: str, text: str) -> bool:
    """Whether it has a word for a site, or for a customer."""
    plurals = (
        noun.removesuffix("y") + "ies" if noun[-1] == "y" else noun + "s" for noun in NOUNS[kind]
    )
    return not {*NOUNS[kind], *plurals}.isdisjoint(words_in(text))


def closeness(role: str, source: Source) -> int | None:
    """0 for the role's own name, more for a looser match, and None for no match.

    In a folder any CSV file comes before a workbook, which may be what it was saved from.
    """
    ranks = [_closeness(role, name, source.hidden) for name in source.aliases or [source.name]]
    fitting = [2 * rank + place for place, rank in enumerate(ranks) if rank is not None]
    return min(fitting) + 20 * bool(source.aliases) if fitting else None


def _closeness(role: str, name: str, hidden: bool) -> int | None:
    if name.strip().casefold() == role:
        return 0
    whole = key(name.replace("(", " ").replace("[", " "))
    if hidden and key(name) != role:
        return None
    if role in _MENTIONS:
        other = any(word in whole for word in ("fixed", "breakdown", "summary", "result"))
        other |= role == "costs" and "distance" in whole
        other |= role == "distances" and "distribution" in whole
        usual = {role, role[:-1]}
        mentioned = not other and any(word in whole for word in _MENTIONS[role])
    else:
        nouns = NOUNS[role[:-1]]
        usual = set(map(key, (*_SHEETS[role], *nouns, *(noun + "s" for noun in nouns))))
        words = set(re.findall(r"[^\W_]+", name.casefold()))
        paired = any(word in whole for group in _MENTIONS.values() for word in group[:2])
        mentioned = not paired and not usual.isdisjoint(words)
    if key(name) == role:
        return 5 if hidden else 1
    return 2 if whole in usual else 3 if key(name) in usual else 4 if mentioned else None


def sheets_for(role: str, sources: Sequence[Source]) -> list[Source]:
    """The tables whose names suit the role best."""
    ranked = [(rank, x) for x in sources if (rank := closeness(role, x)) is not None]
    best = min((rank for rank, _ in ranked), default=0)
    return [source for rank, source in ranked if rank == best]
