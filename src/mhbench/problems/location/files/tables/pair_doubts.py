"""The doubts about pairings: what was left unread, before distances or straight lines stand in."""

import contextlib
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.catalogue import Catalogue, headings_of, words_of
from mhbench.problems.location.files.tables.columns import Candidate, described
from mhbench.problems.location.files.tables.mapping import offer
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import (
    is_length,
    is_no_cost,
    is_other_measure,
    is_priced,
    units_in,
)
from mhbench.problems.location.files.tables.vocabulary import closeness, mentions, words_in
from mhbench.reading.workbook import Source


def on_pairings(
    transport: Transport, catalogue: Catalogue, no_costs: bool, no_distances: bool
) -> Iterator[str]:
    """For where distances stand in for costs, or straight lines for distances."""
    roles = ["costs"] * no_costs + ["distances"] * no_distances
    default = "straight lines" if no_distances else "distances"
    if no_costs and not catalogue.told.keys() & {"costs", "costs.cost", "distances.cost"}:
        yield from _on_other_columns(transport)
    for source, role in _suspects(transport, catalogue, roles):
        option = offer(role, [catalogue.spelt(source)])
        asked = transport.rated or source.hidden or catalogue.is_spare(source)
        if no_costs and not asked and _is_complete(transport, source, no_distances):
            raise InputError(
                f"{source.title} has a number for each site and customer: name it 'costs' or "
                f"'distances', or give --rate to use {default}, or say what it is: {option}"
            )
        yield warning(
            f"{default} stand in for the {role}, but {source.name!r} went unused; if it holds "
            f"them, give {option}"
        )


def ask_for_pairings(transport: Transport, catalogue: Catalogue) -> None:
    """For where positions are needed and missing. It is likelier that a table was overlooked."""
    roles = ["distances"] if transport.basis else ["costs", "distances"]
    for source, role in _suspects(transport, catalogue, roles):
        raise InputError(
            f"{catalogue.where} has no table of {role}, and no positions to work them out from. "
            f"If {source.name!r} holds them, give {offer(role, [catalogue.spelt(source)])}"
        )


def _suspects(
    transport: Transport, catalogue: Catalogue, roles: list[str]
) -> Iterator[tuple[Source, str]]:
    """The unused tables that could play one of the roles, each with its likelier one."""
    for source in catalogue.others() if roles else ():
        named = [role for role in roles if closeness(role, source) is not None]
        role = _likelier(roles, named, source)
        if role not in catalogue.told and (named or _names_both(transport, source)):
            yield source, role


def _names_both(transport: Transport, source: Source) -> bool:
    words, ends = words_of(source), transport.ends.values()
    if not all(names.among(words) for names in ends):
        return False
    headings = headings_of(source)
    measured = any(map(is_priced, headings)) or any(map(is_length, headings))
    across = any(names.among(headings) >= min(len(x.shown) for x in ends) for names in ends)
    if not (measured or across) and any(map(is_other_measure, headings)):
        return False  # Such as last year's shipments.
    if any(names.best_for(words).worded for names in ends):
        return True
    # Any table of numbers has some of the ids. One of pairings has enough cells for them.
    sites, customers = (len(names.shown) for names in ends)
    headed = all(mentions(kind, " ".join(headings)) for kind in transport.ends)
    return across or headed or _has_more_rows(source, min(sites, 2) * customers)


def _has_more_rows(source: Source, least: int) -> bool:
    with contextlib.suppress(InputError):
        return sum(1 for _ in islice(source.rows(","), least + 1)) > least
    return False


def on_costs_among_places(places: Places, opposite: Places) -> Iterator[str]:
    """For where there is no table of costs, and columns of the sites or customers may hold them."""
    names = opposite.names.labels[0]
    found = [
        x
        for x in places.unread(rivals_too=False)
        if x.numeric and names.worded and names.among([x.heading, *words_in(x.heading)])
    ]
    if len(found) >= len(names.names):
        yield warning(
            f"distances stand in for the costs, but {described(found)} went unused; if they are "
            f"the costs, under the {opposite.kind}s' own names, give "
            + offer("costs", [found[0].table])
        )


def _on_other_columns(transport: Transport) -> Iterator[str]:
    """Those beside the distances, in a long table."""
    for source, pairs in dict(transport.tables.values()).items():
        left = columns.unread(pairs.sheet) if pairs.sheet and pairs.is_long else []
        if not (found := [x for x in left if x.numeric and not is_no_cost(x.heading)]):
            continue
        priced = [x for x in found if is_priced(x.heading)]
        option = offer(f"{pairs.role}.cost", (x.theirs for x in priced or found))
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


def on_rates(
    transport: Transport, catalogue: Catalogue, unread: Sequence[Candidate]
) -> Iterator[str]:
    """For where distances are priced at one rate, though the tables have some of their own."""
    found = [(x.heading, x.table) for x in unread]
    if not transport.rated:
        found += [(text, x.name) for x in catalogue.others() for text in sorted(words_of(x))]
    for text, table in found:
        if is_priced(text) and units_in(text).per_length:
            yield warning(
                f"{text!r} in {table} is not used: one rate prices all distances. Give it with "
                "--rate or --unit-rate, or else give each pairing's cost"
            )
            return


def on_gaps(transport: Transport) -> Iterator[str]:
    """Between places that are both sites and customers, people leave out what is obvious."""
    sites, customers = (names.labels[0] for names in transport.ends.values())
    both = [(at, customers.place(name)) for at, name in enumerate(sites.names)]
    both = [pair for pair in both if pair[1] >= 0]
    if len(both) < 2 or not (sites.worded or sites.names == customers.names):
        return
    for measure, (source, pairs) in transport.tables.items():
        listed = np.isfinite(pairs.values[measure][np.ix_(*zip(*both, strict=True))])
        if (listed != listed.T).sum() == len(both) * (len(both) - 1):
            yield warning(
                f"{source.name} gives each pair of places one way only, so the other way is "
                "forbidden; if it is allowed, fill it in"
            )
        if not listed.diagonal().any():
            yield warning(
                f"{source.name} has no number from a place to itself, so none may serve itself; "
                "if they may, write 0 there"
            )
