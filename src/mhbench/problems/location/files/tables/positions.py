"""Where the sites and the customers are."""

from typing import NamedTuple

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.core.text import listing
from mhbench.problems.location.distances import straight
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.instance import Array

_FLAT, _GLOBE = ("x", "y"), ("longitude", "latitude")


class Positions(NamedTuple):
    sites: Array
    customers: Array
    geographic: bool


def has_positions(places: Places) -> bool:
    return any(all(map(places.column, pair)) for pair in (_FLAT, _GLOBE))


def _take_axes(places: Places) -> tuple[str, ...]:
    """The pair of columns that is read, if there is one."""
    pairs = sorted((_FLAT, _GLOBE), key=lambda pair: not any(map(places.told.get, pair)))
    for pair in pairs:
        if all(places.column(axis) for axis in pair):
            for axis in pair:
                places.take(axis)
            return pair
    return ()


def read_positions(
    sites: Places, customers: Places, need: str, notes: list[str]
) -> Positions | None:
    """`need` says what they are needed for, if anything. Otherwise a fault only leaves them out."""
    found = []
    for places in (sites, customers):
        try:
            found.append(_read(places, need))
        except InputError as error:
            if need:
                raise
            notes.append(f"positions, which only a plot needs, are left out ({error})")
            found.append(None)
            for axis in (*_FLAT, *_GLOBE):
                places.drop(axis)
    first, second = found
    if first is None or second is None:
        return None
    if first[1] == second[1]:
        return Positions(first[0], second[0], first[1])
    if need:
        raise InputError(
            f"{customers.sheet.title}: sites and customers use different kinds of position"
        )
    return None


def _read(places: Places, need: str) -> tuple[Array, bool] | None:
    if not (axes := _take_axes(places)):
        if not need:
            return None
        begun = [pair for pair in (_FLAT, _GLOBE) if any(map(places.column, pair))]
        axis = next(x for x in (begun or [_FLAT])[0] if not places.column(x))
        raise InputError(
            f"{places.sheet.title}: missing columns x and y, or latitude and longitude, "
            f"which are needed {need}{places.question(axis)}"
        )
    positions = np.column_stack([places.numbers(axis, least=None) for axis in axes])
    for place in np.flatnonzero((np.abs(positions) > (360, 90)).any(axis=1) & (axes == _GLOBE)):
        raise InputError(
            f"{places.found['latitude'].where(int(place))}: latitude or longitude is out of range; "
            "are the two swapped?"
        )
    return positions, axes == _GLOBE


def straight_lines(sites: Places, customers: Places, at: Positions, notes: list[str]) -> Array:
    distance = straight(at.sites[:, None], at.customers, at.geographic)
    if not at.geographic:
        return distance
    suspects = _swapped(customers, at.customers, at.sites, distance.min(axis=0))
    if suspects := suspects or _swapped(sites, at.sites, at.customers, distance.min(axis=1)):
        notes.append(
            warning(
                f"latitude and longitude may be swapped: the other way round, "
                f"{listing(suspects)} would lie far nearer to the rest"
            )
        )
    return distance


def _swapped(places: Places, own: Array, others: Array, nearest: Array) -> list[str]:
    far = np.flatnonzero((nearest > 200) & (np.abs(own[:, 0]) <= 90))
    turned = straight(own[far, None, ::-1], others, geographic=True).min(axis=1)
    return [places.names.shown[row] for row in far[turned < nearest[far] / 4]]
