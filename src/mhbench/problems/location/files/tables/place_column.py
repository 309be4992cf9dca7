"""The values of one column of the sites or the customers, in their order, whatever its table."""

from dataclasses import dataclass

import numpy as np

from mhbench.core.errors import InputError
from mhbench.problems.location.files.tables.joins import Joined
from mhbench.problems.location.instance import Array
from mhbench.reading.sheets import Sheet

_YES, _NO = ("yes", "1", "true", "x", "y", "1.0"), ("no", "0", "false", "", "n", "0.0", "-")


@dataclass(frozen=True)
class PlaceColumn:
    ours: str
    table: Joined
    at: int
    names: tuple[str, ...]
    """Those of the places."""

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def heading(self) -> str:
        return self.sheet.heading(self.at)

    def where(self, place: int) -> str:
        return self.sheet.where(int(self.table.rows[place]))

    def numbers(self, blank: float | None, least: float | None) -> Array:
        """An empty cell, or a place with no row, gets `blank`. With None, that is an error."""
        if blank is None and (self.table.rows < 0).any():
            absent = self.names[int(self.table.rows.argmin())]
            raise InputError(
                f"{self.sheet.title} has no row for {absent!r}, to give its {self.ours}"
            )
        [values] = self.sheet.numbers([self.at], blank, least)
        return self._by_place(values, np.nan if blank is None else blank)

    def texts(self) -> list[str]:
        return self._by_place(np.array(self.sheet.texts(self.at), object), "").tolist()

    def ticks(self) -> Array | None:
        """For a column of yes and no. None if it has no yes."""
        texts = [text.lower() for text in self.texts()]
        for place, text in enumerate(texts):
            if text not in _YES + _NO:
                raise InputError(
                    f"{self.where(place)}: {self.ours} is {text[:40]!r}; write yes, no or nothing"
                )
        marks = np.isin(texts, _YES)
        return marks if marks.any() else None

    def _by_place(self, values: Array, absent: float | str) -> Array:
        """A place that has several rows must have one value."""
        rows, places = self.table.rows, self.table.places
        if places is not None:
            for row in np.flatnonzero(values != values[rows[places]]).tolist():
                raise InputError(
                    f"{self.sheet.where(row)}: a second, different {self.ours} for "
                    f"{self.names[places[row]]!r}"
                )
        return np.where(rows < 0, absent, values[rows])
