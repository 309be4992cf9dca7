"""What a planner is told once the tables are read: what was left, and what is in doubt."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from mhbench.core.notes import warning
from mhbench.core.text import listing
from mhbench.problems.location.files.tables import columns, doubts, pair_doubts, uncounted
from mhbench.problems.location.files.tables.catalogue import Catalogue
from mhbench.problems.location.files.tables.columns import Candidate
from mhbench.problems.location.files.tables.joins import Joined
from mhbench.problems.location.files.tables.pairs import Pairs
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import disagreements, is_deviation, units_in
from mhbench.problems.location.files.tables.vocabulary import AXES, OPTIONAL
from mhbench.problems.location.instance import STOCK
from mhbench.reading.sheets import Sheet


@dataclass(frozen=True)
class Remarks:
    catalogue: Catalogue
    sites: Places
    customers: Places
    transport: Transport
    options: Collection[str]
    """The names of those that were given."""

    def all(self, straight_lines: bool) -> list[str]:
        """A doubt that is too strong for a warning is raised as an InputError."""
        found = [*self._what_is_left(), *self._defaults(straight_lines), *self._units()]
        for places in (self.sites, self.customers):
            optional = [ours for ours in OPTIONAL[places.role] if ours not in self.options]
            found += uncounted.on_optional_columns(places, optional, self.catalogue)
            found += places.names.remarks
        return list(dict.fromkeys(found))

    def _defaults(self, straight_lines: bool) -> Iterator[str]:
        sites, customers = self.sites, self.customers
        money = "cover_within" not in self.options
        no_costs = money and not self.transport.basis
        if money:
            yield from doubts.on_fixed_costs(sites, self.catalogue)
        yield from pair_doubts.on_pairings(self.transport, self.catalogue, no_costs, straight_lines)
        if no_costs and "costs" not in self.catalogue.told:
            yield from pair_doubts.on_costs_among_places(customers, sites)
            yield from pair_doubts.on_costs_among_places(sites, customers)
        if no_costs:
            yield from pair_doubts.on_rates(self.transport, self.catalogue, self._unread)
        yield from pair_doubts.on_gaps(self.transport)
        yield from doubts.on_one_table(sites, customers)

    def _units(self) -> Iterator[str]:
        headers = {
            ours: (column.heading, column.sheet.source.name)
            for places in (self.customers, self.sites)
            for ours, column in places.found.items()
            if ours not in AXES
        }
        for places, ours in ((self.sites, "fixed_cost"), (self.customers, "demand")):
            # A title speaks of a table's main column, unless that has a period of its own.
            if ours in headers and not units_in(headers[ours][0]).period:
                title = places.found[ours].sheet.caption().strip()
                headers[ours] = (f"{title}: " if title else "") + headers[ours][0], headers[ours][1]
        if "variance" in headers and is_deviation(heading := headers["variance"][0]):
            yield warning(
                f"{heading!r} is read as the variance, which is the square of a standard deviation"
            )
        if measure := self.transport.basis:
            ours = "unit_cost" if self.transport.said_basis == "unit" else "cost"
            headers[ours] = self.transport.heading(measure), self.transport.tables[measure][0].name
        yield from disagreements(headers)

    @cached_property
    def _joined(self) -> list[Joined]:
        return [table for x in (self.sites, self.customers) for table in x.used_tables()]

    @cached_property
    def _paired(self) -> list[Pairs]:
        return list(dict(self.transport.tables.values()).values())

    @cached_property
    def _sheets(self) -> list[Sheet]:
        return [x.sheet for x in self._joined] + [
            x.sheet for x in self._paired if x.sheet is not None
        ]

    @cached_property
    def _unread(self) -> list[Candidate]:
        return list(dict.fromkeys(x for sheet in self._sheets for x in columns.unread(sheet)))

    def _what_is_left(self) -> Iterator[str]:
        joined, paired, sheets, unread = self._joined, self._paired, self._sheets, self._unread
        for table in dict.fromkeys(x.table for x in unread):
            own = (x for x in unread if x.table == table)
            names = [x.heading or f"unnamed column {x.theirs[1:]}" for x in own]
            yield f"not used: {listing(names, 30)} in {table}"
        yield from (remark for sheet in sheets for remark in sheet.remarks())
        yield from filter(None, (table.remark for table in joined))
        yield from (remark for pairs in paired for remark in pairs.remarks)
        for measure, (source, _) in self.transport.tables.items():
            if measure not in (self.transport.basis, "distance"):
                yield f"not used: each {measure} in {source.name}"
        if unused := self.catalogue.unused:
            names = [repr(source.name) + " (hidden)" * source.hidden for source in unused]
            yield f"not used: the table{'s' * (len(names) > 1)} {listing(names, 30)}"
        # A grid's headers are names, and drdrp's `inbound_cost` is no second echelon.
        grids = {x.sheet.source.name for x in paired if x.sheet is not None and not x.is_long}
        unread = [x for x in unread if x.table not in grids and x.heading not in STOCK]
        yield from uncounted.on_limits(unread, self.catalogue.others())
