"""What a planner is told once the tables are read: what was left, and what is in doubt."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from mhbench.core.text import listing
from mhbench.problems.location.files.tables import columns, doubts, uncounted
from mhbench.problems.location.files.tables.catalogue import Catalogue
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import disagreements
from mhbench.problems.location.files.tables.vocabulary import AXES, OPTIONAL
from mhbench.problems.location.instance import STOCK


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
        yield from doubts.on_pairings(self.transport, self.catalogue, no_costs, straight_lines)
        if no_costs and "costs" not in self.catalogue.told:
            yield from doubts.on_costs_among_places(customers, sites)
            yield from doubts.on_costs_among_places(sites, customers)
        yield from doubts.on_one_table(sites, customers)

    def _units(self) -> Iterator[str]:
        headers = {
            ours: (column.heading, column.sheet.source.name)
            for places in (self.customers, self.sites)
            for ours, column in places.found.items()
            if ours not in AXES
        }
        if measure := self.transport.basis:
            ours = "unit_cost" if self.transport.said_basis == "unit" else "cost"
            headers[ours] = self.transport.heading(measure), self.transport.tables[measure][0].name
        return disagreements(headers)

    def _what_is_left(self) -> Iterator[str]:
        joined = [table for x in (self.sites, self.customers) for table in x.used_tables()]
        paired = dict(self.transport.tables.values()).values()
        sheets = [x.sheet for x in joined] + [x.sheet for x in paired if x.sheet is not None]
        unread = list(dict.fromkeys(x for sheet in sheets for x in columns.unread(sheet)))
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
