"""What the sites or the customers are called, and by what other tables may refer to them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.core.text import folded
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.limits import as_a_limit
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.vocabulary import labels_of, mentions, says
from mhbench.reading.headers import key
from mhbench.reading.numerals import is_numeral
from mhbench.reading.sheets import Sheet

_TOTALS = ("total", "totals", "grandtotal", "sum")
_ID = r"\b(id|no|nr|num|number|code|key|index)$"
NAMES_WITHIN = 12
"""Another table's names are looked for in so many columns, from the left."""
WIDEST = 60
"""No more columns than this hold a table's own names. A table of pairings with more is a grid."""


class Labels(NamedTuple):
    """A column that tells the places apart."""

    column: int
    names: tuple[str, ...]
    places: dict[str, int]

    @classmethod
    def of(cls, column: int, names: Sequence[str]) -> "Labels":
        return cls(column, tuple(names), {folded(name): at for at, name in enumerate(names)})

    @property
    def distinct(self) -> bool:
        return all(self.names) and len(self.places) == len(self.names)

    @property
    def worded(self) -> bool:
        """Words agree with another table's by design, but numbers may do so by chance."""
        return not all(map(is_numeral, self.names))

    def place(self, name: str) -> int:
        """-1 for none. A program that took the ids for numbers may have written 7 as 7.0."""
        name = folded(name)
        return self.places.get(name, self.places.get(name.removesuffix(".0"), -1))

    def among(self, names: Iterable[str]) -> int:
        """How many places these name."""
        return len(set(map(self.place, set(names))) - {-1})


class Names:
    def __init__(self, sheet: Sheet, kind: str, told: str | None, taken: Collection[int]) -> None:
        """`told` is what `--map` says, and `taken` are the columns that are something else."""
        self.sheet, self.kind, ours = sheet, kind, f"{kind}s.name"
        free = [at for at in sheet.indices() if at not in taken]
        usual = [sheet.called(header) for header in labels_of(kind)]
        usual = [[at for at in found if at in free] for found in usual]
        known = [columns.only(sheet, ours, found) for found in usual if found and not told]
        known = [columns.the_mapped(sheet, ours, told)] if told else list(dict.fromkeys(known))
        every = {at: Labels.of(at, x) for at, x in sheet.texts_of([*known, *free[:WIDEST]]).items()}
        self.by_content = not known
        """Whether no header or option said which column has the names."""
        first = every[known[0] if known else self._by_content(every.values(), bool(taken))]
        unique = [every[at] for at in known if every[at].distinct] or [first]
        check_names(sheet, unique[0].names, kind)
        for labels in (first, *unique):
            sheet.use(labels.column)
        self.labels = unique
        """The likeliest first."""
        others = [x for x in every.values() if x.distinct and x not in (first, *unique)]
        self.spares = [x for x in others if x.worded or self._is_id(x)]
        """Other columns that could serve, for a table that has none of those names."""
        self.remarks: list[str] = []
        self.heading = sheet.heading(first.column)
        pairs = zip(first.names, unique[0].names, strict=True)
        both = tuple(f"{name} ({code})" if name else code for name, code in pairs)
        self.shown = first.names if first.distinct else both
        if key(first.names[-1]) in _TOTALS or key(unique[0].names[-1]) in _TOTALS:
            raise InputError(
                f"{sheet.where(len(sheet) - 1)}: {self.shown[-1]!r} looks like a row of totals; "
                f"delete it, or rename it if it is a {kind}"
            )

    def _by_content(self, free: Iterable[Labels], has_header: bool) -> int:
        """The first column of distinct words, or of numbers that count the rows.

        Unless some header is known, the first row may be a place itself, so the user must say.
        """
        sheet, free = self.sheet, list(free)
        worded = [x for x in free if not all(map(is_numeral, filter(None, x.names)))]
        ids = [x for x in free if x.distinct and self._is_id(x)]
        counters = [x for x in ids or free if columns.counts(x.names)]
        fitting = [x for x in worded if x.distinct] + counters
        if fitting and has_header:
            return fitting[0].column
        theirs = [columns.spelt(sheet, x.column) for x in (*fitting, *worded, *ids)]
        raise InputError(
            f"{sheet.where_header}: missing column 'name', among "
            f"{quoted(filter(None, map(sheet.heading, sheet.indices())), 12)}. If that row is the "
            f"header, say which has the {self.kind}s' names: {offer(f'{self.kind}s.name', theirs)}"
        )

    def _is_id(self, labels: Labels) -> bool:
        whole = all(name.isdigit() for name in labels.names)
        return whole and not columns.is_row_counter(self.sheet.heading(labels.column), labels.names)

    def best_for(self, names: Iterable[str]) -> Labels:
        names = set(names)
        best = max(self.labels, key=lambda labels: labels.among(names))
        rivals = [best, *([] if best.among(names) else self.spares)]
        return max(rivals, key=lambda labels: labels.among(names))

    def among(self, names: Iterable[str]) -> int:
        names = set(names)
        return self.best_for(names).among(names)

    def merit(self, heading: str, names: Collection[str]) -> tuple[int, ...]:
        """How surely another table's column names these places. Rows are often numbered as well."""
        labels = self.best_for(names)
        known = labels.among(names)
        words = labels.worded and 2 * known >= min(len(labels.names), len(set(names)))
        headed = mentions(self.kind, heading) + (key(heading) in map(key, labels_of(self.kind)))
        main = known > 0 and labels in self.labels
        return words, main, known, headed, not columns.is_row_counter(heading, list(names))

    def match(self, sheet: Sheet, texts: Mapping[int, list[str]]) -> tuple[int, Labels]:
        """Which of these columns names the places, and by which of their own."""
        at = max(texts, key=lambda at: self.merit(sheet.heading(at), texts[at]))
        return at, self.best_for(texts[at])

    def referred_to_by(self, labels: Labels, table: str) -> None:
        self.sheet.use(labels.column)
        if labels not in self.labels:
            heading = self.sheet.heading(labels.column)
            text = f"{table} is taken to name the {self.kind}s by their {heading!r}"
            option = offer(f"{self.kind}s.name", [columns.spelt(self.sheet, labels.column)])
            self.remarks.append(
                text
                if labels.worded or says(_ID, heading)
                else warning(f"{text}; if so, give {option}")
            )


def check_names(sheet: Sheet, names: Sequence[str], kind: str) -> None:
    seen = set()
    for row, name in enumerate(names):
        if not name:
            raise InputError(f"{sheet.where(row)}: the {kind} has no name")
        if folded(name) in seen:
            limit = as_a_limit(map(sheet.heading, set(sheet.indices()) - sheet.source.used))
            raise InputError(f"{sheet.where(row)}: duplicate {kind} name {name!r}{limit}")
        seen.add(folded(name))
