"""Which of a planner's tables is which: by `--map`, by its name, or by its headers."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.text import folded
from mhbench.problems.location.files.tables.limits import as_a_limit
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.units import without_units
from mhbench.problems.location.files.tables.vocabulary import (
    TABLES,
    closeness,
    names_of,
    sheets_for,
)
from mhbench.reading.files import protect
from mhbench.reading.headers import exactly, find_header, key
from mhbench.reading.workbook import Source, clean

PLACES = ("sites", "customers")
_TELLING = {"sites": ("fixed_cost", "capacity"), "customers": ("demand",)}
_DESIGN, _SWEEP = ["customer", "site", "share", "demand"], ["cost", "lower bound", "gap %"]


class Catalogue:
    def __init__(
        self, path: Path | None, sources: Sequence[Source], told: Mapping[str, str]
    ) -> None:
        """`path` is the workbook or the folder, or None for tables in memory."""
        self.where, self._path = "the mapping" if path is None else str(path), path
        self.told = told
        """The entries of `--map`."""
        self._sources = sources
        self._results = {source.file for source in sources if is_a_result(source)} - {None}
        for file in {source.file for source in sources} - self._results:
            if file is not None:
                protect(file)
        self.unused = [x for x in sources if not _is_help(x)]
        self._aside: list[Source] = []

    def _called(self, ours: str, theirs: str) -> Source:
        found = [x for x in self._sources if folded(x.name) == folded(theirs)]
        if len(found) != 1:
            found = [x for x in self._sources if folded(theirs) in map(folded, _names(x))]
        if len(found) == 1:
            return found[0]
        names = [self.spelt(x) for x in found or self._sources]
        fault = "several tables" if found else "no table"
        raise InputError(
            f"{self.where} has {fault} called {theirs!r}; say which of {quoted(names, 20)}: "
            + offer(ours, names if found else (), "TABLE")
        )

    def told_of(self, role: str) -> dict[str, str]:
        """By column of ours, what `--map` says of this table."""
        entries = ((ours.partition("."), theirs) for ours, theirs in self.told.items())
        return {
            column: theirs for (table, _, column), theirs in entries if column and table == role
        }

    def spelt(self, source: Source) -> str:
        """What `--map` calls a table."""
        shared = sum(folded(x.name) == folded(source.name) for x in self._sources) > 1
        return source.file.name if shared and source.file else source.name

    def add(self, sources: Sequence[Source]) -> None:
        """Tables that were found to stand beside another."""
        new = [x for x in sources if x.name not in (known.name for known in self._sources)]
        self._sources, self.unused = [*self._sources, *new], [*self.unused, *new]

    def use(self, source: Source) -> None:
        self.unused = [x for x in self.unused if x is not source]

    def all_input(self) -> list[Source]:
        return [x for x in self._sources if x.file not in self._results and not _is_help(x)]

    def others(self) -> list[Source]:
        """The unused tables that may hold input."""
        return [x for x in self.unused if x.file not in self._results]

    def is_spare(self, source: Source) -> bool:
        """Whether it is read only if `--map` asks for it."""
        given = any(
            folded(self.told.get(role, "")) in map(folded, _names(source)) for role in TABLES
        )
        return source.spare or source in self._aside or given

    def likely(self, role: str) -> list[Source]:
        """The table that `--map` gives, or those whose names suit best."""
        if role in self.told:
            return [self._called(role, self.told[role])] if self.told[role] else []
        if role in PLACES and (own := [x for x in self._sources if closeness(role, x) == 0]):
            return own  # Even if it plays another role too.
        return sheets_for(role, [x for x in self.others() if not self.is_spare(x)])

    def is_named(self, role: str, source: Source) -> bool:
        """Whether there is no doubt that the user meant it for this role."""
        return role in self.told or source.name.strip().casefold() == role

    def places(self, role: str) -> list[Source]:
        """The table of sites or of customers. There are several if their names suit equally."""
        free = [x for x in self.others() if not self.is_spare(x) and not x.hidden]
        other = sheets_for("customers", free) if role == "sites" else []
        found = self.likely(role)
        if not found and role not in self.told:
            found = [x for x in free if x not in other and _has_headers_of(role, x)]
        if not found:
            raise self._missing(role)
        return found

    def set_workbooks_aside(self) -> None:
        """Those that only lie beside the input, once its sites and customers are known.

        One that has other sites and customers is another version of the whole. Beside CSV files,
        one counts only under the very name of a table.
        """
        used = [source for source in self._sources if source not in self.unused]
        books = [source for source in self.unused if source.aliases]
        files = [{x.file for x in books if closeness(role, x)} for role in PLACES]
        copies = files[0] & files[1] - {source.file for source in used}
        loose = all(not x.aliases for x in used if not _is_help(x))
        self._aside = [
            x
            for x in books
            if x.file in copies or (loose and TABLES.keys().isdisjoint(map(key, x.aliases)))
        ]

    def _missing(self, role: str) -> InputError:
        for source in sheets_for(role, [x for x in self.unused if x.spare]):
            source.content  # noqa: B018  If it cannot be read, that is the fault.
        names = [self.spelt(source) for source in self.others()]
        wanted = f"table {role!r}"
        if self._path is not None:
            wanted = f"{role}.csv" if self._path.is_dir() else f"sheet {role!r}"
        busy = [x for other in TABLES if other != role for x in sheets_for(other, self.others())]
        free = [x for x in self.others() if x not in busy and not self.is_spare(x)]
        free += [x for x in self.all_input() if x not in self.unused]  # One table may be both.
        return InputError(
            f"{self.where} has no {wanted}; its other tables: {quoted(names, 20) or 'none'}. "
            f"Say which holds the {role}: "
            + offer(role, map(self.spelt, free or self.all_input()), "TABLE")
        )

    def question(self, role: str, found: Sequence[Source]) -> InputError:
        names = list(map(self.spelt, found))
        return InputError(
            f"{self.where}: {quoted(names)} could each hold the {role}{as_a_limit(names)}; "
            f"say which: {offer(role, names)}"
        )


def _is_help(source: Source) -> bool:
    """A template comes with a table of help."""
    return "help" in (source.name, *source.aliases[:1])


def _names(source: Source) -> list[str]:
    return [source.name, *source.aliases, *([source.file.name] if source.file else [])]


def is_array(source: Source) -> bool:
    quick = source.read_first_rows or source.file or source.spare
    return not quick and isinstance(source.content, np.ndarray)


def headings_of(source: Source) -> list[str]:
    """Empty if it cannot be read, which is no fault in a table that nobody needs."""
    with contextlib.suppress(InputError):
        return [] if is_array(source) else list(map(clean, find_header(source, ()).cells))
    return []


def words_of(source: Source) -> set[str]:
    """The cells of its first rows, as names are compared."""
    with contextlib.suppress(InputError):
        heads = () if is_array(source) else source.heads()
        return {exactly(cell) for _, rows in heads for _, cells in rows for cell in cells}
    return set()


def is_a_result(source: Source) -> bool:
    """Whether it is a file that `--output` wrote, or that file's first sheet."""
    headings = headings_of(source) if source.file else []
    ours = headings[: len(_DESIGN)] == _DESIGN or headings[1 : len(_SWEEP) + 1] == _SWEEP
    return ours and source.name not in TABLES


def _has_headers_of(role: str, source: Source) -> bool:
    names = {key(name) for column in _TELLING[role] for name in names_of(column)} - {"cost"}
    return not names.isdisjoint(map(without_units, headings_of(source)))
