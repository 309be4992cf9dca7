"""A pymoo problem as an instance. pymoo does not say what its integers are, so the user picks."""

from typing import Any

import numpy as np

import mhbench


class _Wrapped(mhbench.EncodedProblem):
    _last: tuple[Any, bytes, float, float] = (None, b"", 0.0, 0.0)
    _kind: type = int

    def _both(self, x: Any, instance: Any) -> tuple[float, float]:
        """pymoo gives objective and constraints together, so the last answer is kept."""
        if self._last[0] is not instance or self._last[1] != x.tobytes():
            if instance.n_obj != 1:
                raise mhbench.InputError(f"it has {instance.n_obj} objectives, and may have one")
            wanted = ["F", "G", "H"]
            cost, below, equal = instance.evaluate(x.astype(self._kind), return_values_of=wanted)
            # An equality holds to pymoo's own tolerance.
            broken = np.maximum(below, 0).sum() + np.maximum(np.abs(equal) - 1e-4, 0).sum()
            self._last = instance, x.tobytes(), float(cost[0]), float(broken)
        return self._last[2:]

    def objective(self, x: Any, instance: Any) -> float:  # type: ignore[override]
        return self._both(x, instance)[0]

    def violation(self, x: Any, instance: Any) -> float:
        return self._both(x, instance)[1]

    def __getstate__(self) -> dict[str, Any]:
        return {}


class Binary(_Wrapped):
    """A pymoo problem with one objective and binary variables."""

    _kind = bool

    def space(self, instance: Any) -> mhbench.Subset:
        return mhbench.Subset(instance.n_var)


class Ordering(_Wrapped):
    """A pymoo problem with one objective, whose variables are a permutation."""

    def space(self, instance: Any) -> mhbench.Permutation:
        return mhbench.Permutation(instance.n_var)
