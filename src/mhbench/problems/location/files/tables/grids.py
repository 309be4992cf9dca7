"""Pairings as a grid, with a row for each site or for each customer."""

import re
from collections.abc import Mapping

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables.catalogue import headings_of, is_array
from mhbench.problems.location.files.tables.columns import the_mapped
from mhbench.problems.location.files.tables.names import NAMES_WITHIN, Labels, check_names
from mhbench.problems.location.files.tables.pairs import (
    OPPOSITE,
    Ends,
    Pairs,
    left_out,
    no_such_place,
)
from mhbench.problems.location.files.tables.vocabulary import NOUNS
from mhbench.reading.sheets import Sheet
from mhbench.reading.workbook import Source

_SIDES = {"site": (*NOUNS["site"], "facilities", "from"), "customer": (*NOUNS["customer"], "to")}
_CORNER = re.compile(
    "|".join(f"(?P<{k}>\\b(?:{'|'.join(v)})s?\\b)" for k, v in _SIDES.items()), re.I
)


def side_in(heading: str) -> str | None:
    """The kind of place that a header mentions first."""
    said = _CORNER.search(heading.replace("_", " "))
    return said and said.lastgroup


class GridReader:
    def __init__(
        self, ends: Ends, mark: str | None, role: str, told: Mapping[str, str], rows: str | None
    ) -> None:
        """`told` has what `--map` says of this table's columns, and `rows` is `--cost-rows`."""
        self._ends, self._mark, self._role, self._told = ends, mark, role, told
        rows = next((kind + "s" for kind in ends if told.get(kind)), rows)
        self._kinds = [kind for kind in ("customer", "site") if rows in (None, kind + "s")]

    def read(self, source: Source) -> Pairs:
        measure = self._role[:-1]
        if is_array(source):
            return self._array(source, measure)
        found, faults, headings = {}, [], headings_of(source)
        before, used = set(source.used), {}
        for kind in self._kinds:
            names = self._ends[OPPOSITE[kind]]
            spares = [] if any(x.among(headings) for x in names.labels) else names.spares
            for across in (*names.labels, *spares):
                try:
                    sheet = Sheet(source, [[name] for name in across.names], self._mark, exact=True)
                except InputError as error:
                    faults.append((2, error))
                    continue
                try:
                    found[kind] = self._grid(sheet, kind, across, measure)
                    used[id(found[kind])] = set(source.used)
                    break
                except InputError as error:
                    # With few places, a row of data may have been taken for the header.
                    faults.append((int(not self._names_rows(sheet, kind)), error))
                finally:
                    source.used.intersection_update(before)
        if not found:
            raise min(faults, key=lambda fault: fault[0])[1]
        chosen = self._either(source, found, measure)
        source.used.update(used[id(chosen)])  # Not those of a way round that was only tried.
        return chosen

    def _names_rows(self, sheet: Sheet, kind: str) -> bool:
        texts = sheet.texts_of(sheet.indices()[:NAMES_WITHIN])
        return any(map(self._ends[kind].among, texts.values()))

    def _array(self, source: Source, measure: str) -> Pairs:
        table, shape = source.content, tuple(len(each.shown) for each in self._ends.values())
        found = {
            kind: Pairs({measure: np.ascontiguousarray(turned)}, f"a row for each {kind}")
            for kind, turned in (("site", table), ("customer", table.T))
            if turned.shape == shape and kind in self._kinds
        }
        if not found:
            raise InputError(
                f"{source.title} has the shape {table.shape}, for {shape} sites and customers"
            )
        return self._either(source, found, measure)

    def _either(self, source: Source, found: dict[str, Pairs], measure: str) -> Pairs:
        """Where sites and customers share their names, the corner must say which are the rows."""
        first, *others = sorted(found.values(), key=lambda pairs: len(pairs.remarks))
        if not others or np.array_equal(first.values[measure], others[0].values[measure]):
            return first
        corner = first.headings.get(measure, "")
        said = _CORNER.search(corner.replace("_", " "))
        if said and (said[0].lower() != "to" or "from" in corner.lower()):
            return found[str(said.lastgroup)]
        question = "say which with --cost-rows sites or --cost-rows customers"
        if first.remarks or not others[0].remarks:
            raise InputError(
                f"{source.title} can be read either way round, with different results; {question}"
            )
        first.remarks.append(warning(f"{source.name} could be read either way round; {question}"))
        return first

    def _grid(self, sheet: Sheet, kind: str, across: Labels, measure: str) -> Pairs:
        taken = {sheet.index(name) for name in across.names}
        if not (
            texts := sheet.texts_of([x for x in sheet.indices() if x not in taken][:NAMES_WITHIN])
        ):
            raise InputError(f"{sheet.title}: missing a column of {kind} names")
        if theirs := self._told.get(kind):
            label = the_mapped(sheet, f"{self._role}.{kind}", theirs)
            texts = {label: sheet.texts(label)}
        label, down = self._ends[kind].match(sheet, texts)
        names = texts[label]
        check_names(sheet, names, kind)
        places = list(map(down.place, names))
        strangers = [row for row, place in enumerate(places) if place < 0]
        if absent := set(range(len(down.names))).difference(places):
            for row in strangers:
                raise no_such_place(sheet, row, names[row], kind)
            raise InputError(
                f"{sheet.where(len(names) - 1)}: the table ends with no row for "
                f"{down.names[min(absent)]!r}"
            )
        if len(places) - len(strangers) > len(down.names):
            raise InputError(f"{sheet.title}: a {kind} has two rows")
        sheet.skip(strangers)
        order = np.argsort([place for place in places if place >= 0])
        table = sheet.numbers(across.names, blank=np.inf)[:, order]
        return Pairs(
            {measure: np.ascontiguousarray(table if kind == "customer" else table.T)},
            f"a row for each {kind}",
            sheet,
            {measure: sheet.heading(sheet.use(label))},
            {kind: down, OPPOSITE[kind]: across},
            [left_out(sheet, [names[row] for row in strangers], kind, self._ends)]
            * bool(strangers),
        )
