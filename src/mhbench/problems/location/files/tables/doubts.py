"""Looks at what was left unread, before a default stands in for something that is missing.

What is plainly the missing thing stops the reading with a question. What only could be gets a
warning, since the default may well be meant.
"""

import contextlib
import re
from collections.abc import Iterator, Sequence

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.catalogue import Catalogue, headings_of, words_of
from mhbench.problems.location.files.tables.columns import Candidate, described
from mhbench.problems.location.files.tables.limits import limit_in
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import is_length, is_no_cost, is_priced, units_in
from mhbench.problems.location.files.tables.vocabulary import closeness, words_in
from mhbench.reading.headers import key
from mhbench.reading.workbook import Source

_FIXED = r"\b(fixed|fixedcosts?|(opening|setup|set up) (cost|charge|fee)s?|rent|rental|lease)\b"
_LOOK_ALIKES = {
    "handling_cost": r"\b(handling|variable|var|throughput) (cost|fee|rate|charge)|^handling$",
    "current_site": r"\b(current|existing|today|todays|baseline|assigned|served by)\b",
    "unserved_cost": r"\b(unserved|unmet|penalty|lost sales?|shortage|shortfall)\b",
}
_OR_NONE = "If there is none, put nothing after the = sign. Otherwise"


def _says(pattern: str, heading: str) -> bool:
    return re.search(pattern, " ".join(words_in(heading))) is not None


def _theirs(candidates: Sequence[Candidate]) -> list[str]:
    return [candidate.theirs for candidate in candidates]


def on_fixed_costs(sites: Places, catalogue: Catalogue) -> Iterator[str]:
    if (column := sites.found.get("fixed_cost")) is not None:
        units = units_in(column.heading)
        said = f"{column.heading!r} in {column.sheet.source.name} is a cost per {units.per}"
        if units.per_amount and "fixed_cost" not in sites.told:
            raise InputError(
                f"{column.sheet.where_header}: {column.heading!r} is a cost per {units.per}, where "
                "a fixed cost is wanted. If it is one all the same, map sites.fixed_cost to it. To "
                "pay it on each unit served: " + offer("sites.handling_cost", [column.heading])
            )
        if units.per:
            yield warning(f"{said}, but is paid once for each open site")
        return
    yield "fixed costs: none are given, so each is 0"
    if "fixed_cost" in sites.told:
        return
    found = [x for x in sites.candidates() if not units_in(x.heading).per_amount]
    plain = [x for x in sites.unread() if _says(_FIXED, x.heading) and not units_in(x.heading).per]
    if current := [x for x in plain if x.table in sites.trusted_tables() and x.numeric]:
        raise InputError(
            f"{sites.sheet.title} has no column 'fixed_cost', but {described(current)} looks like "
            f"it. {_OR_NONE}: {offer('sites.fixed_cost', _theirs(current))}"
        )
    if found := list(dict.fromkeys([*plain, *columns.likeliest_first("fixed_cost", found)])):
        yield warning(
            f"fixed costs are taken as 0, but {described(found)} went unused; if they are there, "
            f"give {offer('sites.fixed_cost', _theirs(found))}"
        )
    elif tables := [x.name for x in catalogue.others() if _may_hold_fixed_costs(x, sites)]:
        yield warning(
            f"fixed costs are taken as 0, but {quoted(tables)} went unused; if they are there, "
            f"give that table a row for each site, and then {offer('sites.fixed_cost', ())}"
        )


def _may_hold_fixed_costs(source: Source, sites: Places) -> bool:
    words = words_of(source)
    named = any(_says(_FIXED, text) for text in (source.name, *words))
    return named or sites.names.among(words) >= min(2, len(sites.names.shown))


def on_demand(customers: Places) -> Iterator[str]:
    """For where something is priced or counted by the unit, and there is no column of demand."""
    if "demand" not in customers.told and (found := customers.candidates()):
        raise InputError(
            f"{customers.sheet.title} has no column 'demand', but {described(found)} could be it. "
            f"{_OR_NONE}: {offer('customers.demand', _theirs(found))}"
        )
    yield "demand: none is given, so each customer counts as one unit"


def on_pairings(
    transport: Transport, catalogue: Catalogue, no_costs: bool, no_distances: bool
) -> Iterator[str]:
    """For where distances stand in for costs, or straight lines for distances."""
    roles = ["costs"] * no_costs + ["distances"] * no_distances
    default = "straight lines" if no_distances else "distances"
    if no_costs and not catalogue.told.keys() & {"costs", "costs.cost", "distances.cost"}:
        yield from _on_other_columns(transport)
    for source in catalogue.others() if roles else ():
        words = words_of(source)
        named = [role for role in roles if closeness(role, source) is not None]
        paired = all(names.among(words) for names in transport.ends.values())
        if not (named or paired) or (role := _likelier(roles, named, source)) in catalogue.told:
            continue
        option = offer(role, [catalogue.spelt(source)])
        asked = transport.rated or source.hidden or catalogue.is_spare(source)
        if no_costs and paired and not asked and _is_complete(transport, source, no_distances):
            raise InputError(
                f"{source.title} has a number for each site and customer: name it 'costs' or "
                f"'distances', or give --rate to use {default}, or say what it is: {option}"
            )
        yield warning(
            f"{default} stand in for the {role}, but {source.name!r} went unused; if it holds "
            f"them, give {option}"
        )


def _on_other_columns(transport: Transport) -> Iterator[str]:
    """Those beside the distances, in a long table."""
    for source, pairs in dict(transport.tables.values()).items():
        left = columns.unread(pairs.sheet) if pairs.sheet and pairs.is_long else []
        if not (found := [x for x in left if x.numeric and not is_no_cost(x.heading)]):
            continue
        priced = [x for x in found if is_priced(x.heading)]
        option = offer(f"{pairs.role}.cost", _theirs(priced or found))
        if priced and not transport.rated:
            raise InputError(
                f"{source.title} has no column 'cost', but {described(priced)} looks like it. "
                f"To price the distances, give --rate. Otherwise: {option}"
            )
        yield warning(
            f"distances stand in for the costs, but {described(found)} went unused; if it holds "
            f"them, give {option}"
        )


def _likelier(roles: list[str], named: list[str], source: Source) -> str:
    headings = headings_of(source)
    lengths = any(map(is_length, headings)) and not any(map(is_priced, headings))
    return named[0] if named else roles[-1] if lengths else roles[0]


def _is_complete(transport: Transport, source: Source, any_measure: bool) -> bool:
    """Whether it reads as a choice of sites for every customer, and not as some other record."""
    with contextlib.suppress(InputError):
        pairs = transport.pairs_in(source, "costs")
        if not pairs.is_long:
            return any_measure
        for measure, table in pairs.values.items():
            listed, heading = np.isfinite(table), pairs.headings[measure]
            telling = any_measure if measure == "distance" else is_priced(heading)
            choice = listed.sum() > listed.shape[1] or listed.all()
            if telling and choice and listed.any(axis=0).all():
                return True
    return False


def on_look_alikes(places: Places, optional: Sequence[str]) -> Iterator[str]:
    """Columns that were not read, and seem to be one of the `optional` ones."""
    unread = [x for x in places.unread() if x.table in places.trusted_tables()]
    for ours in (x for x in optional if x not in places.found and x not in places.told):
        if found := [x for x in unread if _looks_like(ours, x)]:
            yield warning(
                f"{described(found)} is not counted; if it is the {ours}, give "
                + offer(f"{places.role}.{ours}", _theirs(found))
            )


def on_unjoined(places: Places, optional: Sequence[str], catalogue: Catalogue) -> Iterator[str]:
    """Tables that have one of the `optional` columns, but no row for each place."""
    joined = places.joined_sources()
    free = [x for x in catalogue.others() if not (x.hidden or catalogue.is_spare(x) or x in joined)]
    for ours in (x for x in optional if x not in places.found and x not in places.told):
        for source in free:
            if key(ours) in {key(x).removesuffix("s") for x in (source.name, *words_of(source))}:
                yield warning(
                    f"{source.name!r} has {ours}, but is not counted, since it does not have one "
                    f"header and then one row for each {places.kind}"
                )


def _looks_like(ours: str, candidate: Candidate) -> bool:
    heading = candidate.heading
    by_unit = is_priced(heading) and units_in(heading).per_amount
    if ours == "handling_cost" and by_unit and not _says("holding|inbound|storage", heading):
        return candidate.numeric
    return candidate.numeric == (ours != "current_site") and _says(_LOOK_ALIKES[ours], heading)


def on_limits(unread: Sequence[Candidate], tables: Sequence[Source]) -> Iterator[str]:
    found: dict[str, list[str]] = {}
    named = [(x.heading, f"{x.heading!r} in {x.table}") for x in unread]
    for heading, shown in [*named, *((x.name, f"the table {x.name!r}") for x in tables)]:
        if limit := limit_in(heading):
            found.setdefault(limit, []).append(shown)
    for limit, names in found.items():
        yield warning(
            f"{names[0]} looks like {limit}, which the models leave out; the design takes no "
            "account of it"
        )
