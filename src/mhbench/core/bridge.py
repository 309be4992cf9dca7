"""Lets compiled code call an objective that is plain Python, at Python's speed."""

import weakref
from typing import Any

import numba

_objectives: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()


def data_for(objective: Any) -> int:
    """What `function` needs, to call this object's `evaluate`."""
    _objectives[id(objective)] = objective
    return id(objective)


def function_for(objective: Any) -> Any:
    """An object with a `data` of its own gets a function of its own, which costs a compilation."""
    key = data_for(objective)
    if isinstance(objective.data, int) and objective.data == key:
        return function
    own = numba.njit(_nrt=True)(lambda x, data: function(x, key))
    return vars(objective).setdefault(f"mhbench function {key}", own)  # A copy has another key.


def _evaluate(x: Any, key: int) -> tuple[float, float]:
    cost, violation = _objectives[key].evaluate(x)
    return float(cost), float(violation)


@numba.njit(_nrt=True)  # type: ignore[untyped-decorator]
def function(x: Any, data: Any) -> tuple[float, float]:
    with numba.objmode(cost="float64", violation="float64"):
        cost, violation = _evaluate(x, data)
    return cost, violation
