"""Lets compiled code call an objective that is plain Python, at Python's speed."""

import weakref
from typing import Any

import numba

_objectives: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()


def data_for(objective: Any) -> int:
    """What `function` needs, to call this object's `evaluate`."""
    _objectives[id(objective)] = objective
    return id(objective)


def _evaluate(x: Any, data: int) -> tuple[float, float]:
    cost, violation = _objectives[data].evaluate(x)
    return float(cost), float(violation)


@numba.njit(_nrt=True)  # type: ignore[untyped-decorator]
def function(x: Any, data: int) -> tuple[float, float]:
    with numba.objmode(cost="float64", violation="float64"):
        cost, violation = _evaluate(x, data)
    return cost, violation
