"""Lets compiled code call an objective that is plain Python, at Python's speed."""

import weakref
from typing import Any

import numba

_LATEST = 0
"""Stands in where an objective has a `data` of its own, which is then no key."""
_objectives: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()


def data_for(objective: Any) -> int:
    """What `function` needs, to call this object's `evaluate`."""
    _objectives[id(objective)] = _objectives[_LATEST] = objective
    return id(objective)


def _evaluate(x: Any, data: Any) -> tuple[float, float]:
    key = data if isinstance(data, int) and data in _objectives else _LATEST
    cost, violation = _objectives[key].evaluate(x)
    return float(cost), float(violation)


@numba.njit(_nrt=True)  # type: ignore[untyped-decorator]
def function(x: Any, data: Any) -> tuple[float, float]:
    with numba.objmode(cost="float64", violation="float64"):
        cost, violation = _evaluate(x, data)
    return cost, violation
