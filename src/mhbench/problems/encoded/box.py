"""A `Real` space's members: drawing them, and telling them from other arrays."""

from typing import Any

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.problem import as_whole
from mhbench.core.spaces import Real
from mhbench.problems.encoded.moves import Shape


class Box:
    """To a `Real` what a `Shape` is to the other spaces."""

    def __init__(self, space: Real) -> None:
        self._space, self._has_whole = space, space.integer.any()

    def fault(self, x: Array) -> str:
        """Why `x` is not in the space; empty if it is."""
        space = self._space
        if x.shape != (space.n,) or x.dtype.kind not in "biuf":
            return f"a solution is a list of {space.n} numbers"
        for place in np.flatnonzero(~self._allowed(x)):
            return (
                f"x[{place}] must be a {'whole ' * bool(space.integer[place])}number from "
                f"{space.low[place]:.12g} to {space.high[place]:.12g}, not {float(x[place])!r}"
            )
        return ""

    def checked_rows(self, rows: Array, named: bool = True) -> Array:
        """Solutions that kernels can trust, one a row. An error says which row, if `named`."""
        row = 0
        if rows.shape[1:] == (self._space.n,) and rows.dtype.kind in "biuf":
            if (allowed := self._allowed(rows)).all():
                return np.array(rows, float, order="C")
            row = int(allowed.all(axis=1).argmin())
        raise ValueError(f"row {row}: " * named + self.fault(rows[row]))

    def random(self, rng: np.random.Generator) -> Array:
        space = self._space
        x = rng.uniform(space.low, space.high)
        return np.where(space.integer, np.round(x), x).clip(space.low, space.high)

    def _allowed(self, values: Array) -> Array:
        """NaN fails both comparisons."""
        within = (self._space.low <= values) & (values <= self._space.high)
        if self._has_whole:
            within &= ~self._space.integer | (values == np.floor(values))
        return within


def members_of(space: Any) -> Box | Shape:
    return Box(space) if isinstance(space, Real) else Shape.of(space)


def in_type_of(space: Any, x: Array) -> Array:
    """Floats for a `Real` and integers for another space, as far as the values allow."""
    if isinstance(space, Real):
        return x.astype(float) if x.dtype.kind in "biuf" else x
    return as_whole(x)
