"""The sites or the customers: their names, and their columns in whichever table those are."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import Note
from mhbench.core.text import listing
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.catalogue import Catalogue
from mhbench.problems.location.files.tables.columns import Candidate
from mhbench.problems.location.files.tables.joins import Joined, join
from mhbench.problems.location.files.tables.limits import as_a_limit
from mhbench.problems.location.files.tables.mapping import offer
from mhbench.problems.location.files.tables.names import Names
from mhbench.problems.location.files.tables.units import without_units
from mhbench.problems.location.files.tables.vocabulary import TABLES, labels_of, names_of
from mhbench.problems.location.instance import Array
from mhbench.reading.headers import MissingColumn, exactly, key
from mhbench.reading.sheets import Sheet
from mhbench.reading.workbook import Source

_YES, _NO = ("yes", "1", "true", "x", "y", "1.0"), ("no", "0", "false", "", "n", "0.0", "-")
_TEXT_COLUMNS = ("name", "must_open", "current_site")


class Column(NamedTuple):
    table: Joined
    at: int

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def heading(self) -> str:
        return self.sheet.heading(self.at)


class Places:
    def __init__(
        self, catalogue: Catalogue, kind: str, needed: Sequence[str], decimal: str | None
    ) -> None:
        """The `needed` columns help to find the header."""
        self.kind, self.role, self._catalogue, self._decimal = kind, kind + "s", catalogue, decimal
        self.told = catalogue.told_of(self.role)
        self._rivals = catalogue.places(self.role)
        self.sheet = self._open(self._rivals[0], needed)
        catalogue.use(self.sheet.source)
        self.found: dict[str, Column] = {}

    def _open(self, source: Source, needed: Sequence[str]) -> Sheet:
        label = [self.told["name"]] if self.told.get("name") else labels_of(self.kind)
        wanted = [[self.told[x]] if self.told.get(x) else names_of(x) for x in needed]
        with contextlib.suppress(MissingColumn):
            return Sheet(source, [label, *wanted], self._decimal)
        return Sheet(source, (), self._decimal)

    def read_names(self) -> None:
        sheet = self.sheet
        taken = {at for ours in TABLES[self.role][1:] for at in self._in(sheet, ours)}
        try:
            self.names = Names(sheet, self.kind, self.told.get("name"), taken)
        except InputError:
            if len(self._rivals) > 1:
                raise self._catalogue.question(self.role, self._rivals) from None
            raise
        self._tables = [Joined(sheet, np.arange(len(sheet)), automatic=True)]

    def _in(self, sheet: Sheet, ours: str) -> list[int]:
        """The columns of a table that may be this one of ours."""
        if ours in self.told:
            return columns.mapped(sheet, self.told[ours])
        taken = {at for theirs in self.told.values() for at in columns.mapped(sheet, theirs)}
        found = columns.by_header(sheet, ours, taken)
        return found or columns.by_header_and_unit(sheet, ours, taken)

    def join_others(self, others: Sequence[Source], opposite: "Places") -> None:
        """Take in the tables that have a row for each place."""
        own = {ours for ours in TABLES[self.role][1:] if self._in(self.sheet, ours)}
        for source in (x for x in others if x is not self.sheet.source):
            if table := join(source, self.names, opposite.names, self._decimal):
                # One that repeats a column of the main table is an old copy of it, or a rival.
                copy = any(self._telling(table, ours) for ours in own - self.told.keys())
                spare = source.hidden or source is opposite.sheet.source or source.spare
                spare |= self._catalogue.is_spare(source) and source in self._catalogue.unused
                self._tables.append(table._replace(automatic=not (copy or spare)))
        parts = [x.sheet.source for x in self._tables if x.automatic and (x.rows >= 0).all()]
        if not all(source in parts for source in self._rivals):
            raise self._catalogue.question(self.role, self._rivals)
        for ours in self.told.keys() - {"name"}:
            self._mapped(ours)

    def _telling(self, table: Joined, ours: str) -> list[int]:
        """In a table other than the main one, a bare `cost` could be any cost."""
        sheet = table.sheet
        if key(sheet.source.name).removesuffix("s") in map(key, names_of(ours)[:-1] or [ours]):
            rest = [at for at in sheet.indices() if at != table.label and sheet.heading(at)]
            if len(rest) == 1:
                return rest
        found = self._in(sheet, ours)
        return [at for at in found if without_units(sheet.heading(at)) != "cost"]

    def _mapped(self, ours: str) -> Column | None:
        if not (theirs := self.told[ours]):
            return None
        tables = [(table, theirs) for table in self._tables]
        for table in self._tables:
            name, dot, rest = theirs.partition(self._catalogue.spelt(table.sheet.source) + ".")
            tables += [(table, rest)] * bool(dot and not name)
        fitting = [(x, heading) for x, heading in tables if columns.mapped(x.sheet, heading)]
        exact = [
            (x, heading)
            for x, heading in fitting
            if exactly(heading) in map(exactly, x.sheet.header)
        ]
        table, heading = (exact or fitting or tables)[0]
        return Column(table, columns.the_mapped(table.sheet, f"{self.role}.{ours}", heading))

    def column(self, ours: str, searching: bool = True) -> Column | None:
        """Unless `searching`, only a usual header in the main table will do."""
        main, *others = self._tables
        if ours in self.told:
            return self._mapped(ours)
        if found := self._in(main.sheet, ours):
            if not (searching or columns.by_header(main.sheet, ours)):
                return None
            return Column(main, columns.only(main.sheet, f"{self.role}.{ours}", found))
        tables = [table for table in others if table.automatic and searching]
        elsewhere = [Column(table, at) for table in tables for at in self._telling(table, ours)]
        if len(elsewhere) > 1:
            theirs = [self._prefix(x.table) + columns.spelt(x.sheet, x.at) for x in elsewhere]
            raise InputError(
                f"{self._catalogue.where}: {listing(theirs)} could each be {ours}; "
                f"say which: {offer(f'{self.role}.{ours}', theirs)}"
            )
        return next(iter(elsewhere), None)

    def take(self, ours: str, searching: bool = True) -> Column | None:
        """The column, which from now on counts as read."""
        if (column := self.column(ours, searching)) is not None:
            self.found[ours] = column
            column.sheet.use(column.at)
            if column.table.label is not None:
                column.sheet.use(column.table.label)
            self._catalogue.use(column.sheet.source)
        return column

    def require(self, needed: Sequence[str]) -> None:
        if missing := [ours for ours in needed if self.take(ours) is None]:
            fault = f"missing column {', '.join(map(repr, missing))}"
            raise InputError(f"{self.sheet.where_header}: {fault}{self.question(missing[0])}")

    def question(self, ours: str) -> str:
        """The end of a message about a column that is missing."""
        found = columns.likeliest_first(ours, self.candidates())
        if not found:
            return f"; add it, or say which it is: {offer(f'{self.role}.{ours}', ())}"
        return (
            f". Not used: {columns.described(found)}{as_a_limit(x.heading for x in found)}. "
            f"Say which is {ours}: {offer(f'{self.role}.{ours}', (x.theirs for x in found))}"
        )

    def _prefix(self, table: Joined) -> str:
        return "" if table.label is None else self._catalogue.spelt(table.sheet.source) + "."

    def unread(self) -> list[Candidate]:
        """The columns that are left, in every table that has a row for each place."""
        found = []
        for table in self._tables:
            label = table.label is not None and columns.spelt(table.sheet, table.label)
            prefix = self._prefix(table)
            found += [
                x for x in columns.unread(table.sheet, prefix) if x.theirs != f"{prefix}{label}"
            ]
        return found

    def candidates(self) -> list[Candidate]:
        """The unread columns of numbers, less those that are known to be something else."""
        sheet = self.sheet
        known = [at for x in TABLES[self.role][1:] for at in self._in(sheet, x)]
        names = {columns.spelt(sheet, at) for at in known}
        return [x for x in self.unread() if x.numeric and x.theirs not in names]

    def numbers(self, ours: str, blank: float | None = None, least: float | None = 0.0) -> Array:
        """Those of a column that was taken, in the order of the places."""
        table, at = self.found[ours]
        table.sheet.learn_decimal_mark(
            [
                x.at
                for name, x in self.found.items()
                if x.table is table and name not in _TEXT_COLUMNS
            ]
        )
        if blank is None and (table.rows < 0).any():
            absent = self.names.shown[int(table.rows.argmin())]
            raise InputError(f"{table.sheet.title} has no row for {absent!r}, to give its {ours}")
        [values] = table.sheet.numbers([at], blank, least)
        return np.append(values, np.nan if blank is None else blank)[table.rows]

    def texts(self, ours: str) -> list[str]:
        table, at = self.found[ours]
        texts = [*table.sheet.texts(at), ""]
        return [texts[row] for row in table.rows]

    def where(self, ours: str, place: int) -> str:
        table = self.found[ours].table
        return table.sheet.where(int(table.rows[place]))

    def ticks(self, ours: str) -> Array | None:
        """A column of yes and no, or None if it is absent or has no yes."""
        if self.take(ours) is None:
            return None
        texts = [text.lower() for text in self.texts(ours)]
        for place, text in enumerate(texts):
            if text not in _YES + _NO:
                raise InputError(
                    f"{self.where(ours, place)}: {ours} is {text[:40]!r}; write yes, no or nothing"
                )
        marks = np.isin(texts, _YES)
        return marks if marks.any() else None

    def joined_sources(self) -> list[Source]:
        return [table.sheet.source for table in self._tables]

    def trusted_tables(self) -> list[str]:
        """The names of those that are no old copies or spares."""
        return [table.sheet.source.name for table in self._tables if table.automatic]

    def used_tables(self) -> list[Joined]:
        return [
            x
            for x in self._tables
            if x.label is None or any(y.table is x for y in self.found.values())
        ]

    def summary(self) -> str:
        renamed = [f"{self.names.heading!r} as name"] * self.names.by_content
        for ours, column in self.found.items():
            elsewhere = f" of {column.sheet.source.name}" * (column.sheet is not self.sheet)
            usual = ours in ("x", "y", "longitude", "latitude") and ours not in self.told
            if elsewhere or not (usual or key(column.heading) == key(ours)):
                renamed.append(f"{column.heading!r}{elsewhere} as {ours}")
        text = f"{self.role}: {len(self.names.shown):,} from {self.sheet.source.name}"
        return Note(text + (f", with {listing(renamed, 20)}" if renamed else ""), routine=True)
