"""Warns of unread columns that a planner may take to be counted."""

from collections.abc import Iterator, Sequence

from mhbench.core.notes import warning
from mhbench.problems.location.files.tables.catalogue import Catalogue, words_of
from mhbench.problems.location.files.tables.columns import Candidate, described
from mhbench.problems.location.files.tables.limits import limit_in
from mhbench.problems.location.files.tables.mapping import offer
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.units import is_priced, units_in
from mhbench.problems.location.files.tables.vocabulary import names_of, says
from mhbench.reading.headers import key
from mhbench.reading.workbook import Source

_LOOK_ALIKES = {
    "handling_cost": r"\b(handling|variable|var|throughput) (cost|fee|rate|charge)|^handling$",
    "must_open": "^(" + "|".join(names_of("must_open")).replace("_", " ") + ")$",
    "current_site": r"\b(current|existing|today|todays|baseline|assigned|served by)\b",
    "unserved_cost": r"\b(unserved|unmet|penalty|lost sales?|shortage|shortfall)\b",
}


def on_optional_columns(
    places: Places, optional: Sequence[str], catalogue: Catalogue
) -> Iterator[str]:
    """Columns that seem to be one of the `optional` ones, which was not read."""
    missing = [x for x in optional if x not in places.found and x not in places.told]
    unread, copies = places.unread(rivals_too=False), places.old_copies()
    free = [x for x in catalogue.others() if not (x.hidden or catalogue.is_spare(x) or x in copies)]
    for ours in missing:
        if found := [x for x in unread if _looks_like(ours, x)]:
            yield warning(
                f"{described(found)} is not counted; if it is the {ours}, give "
                + offer(f"{places.role}.{ours}", (x.theirs for x in found))
            )
        for source in () if found else free:
            if key(ours) in {key(x).removesuffix("s") for x in (source.name, *words_of(source))}:
                yield warning(
                    f"{source.name!r} has {ours}, but is not counted, since it does not have one "
                    f"header and then one row for each {places.kind}"
                )


def _looks_like(ours: str, candidate: Candidate) -> bool:
    heading = candidate.heading
    by_unit = is_priced(heading) and units_in(heading).per_amount
    if ours == "handling_cost" and by_unit and not says("holding|inbound|storage", heading):
        return candidate.numeric
    suits = ours == "must_open" or candidate.numeric == (ours != "current_site")
    return key(heading) == key(ours) or (suits and says(_LOOK_ALIKES[ours], heading))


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
