"""How much a run may spend."""

import math
import numbers
from dataclasses import dataclass

from mhbench.core import cpu
from mhbench.core.errors import InputError, whole_number


@dataclass(frozen=True)
class Budget:
    """CPU seconds, solutions built, or whichever ends first."""

    time: float | None = None
    evaluations: int | None = None
    target: float | None = None
    """A value of the objective, with its own sign, at which a run ends early."""

    @classmethod
    def of(
        cls, time: float | None, evaluations: int | None, usual: float, target: float | None = None
    ) -> "Budget":
        """A validated budget; `usual` seconds if neither limit is given."""
        if evaluations is not None:
            evaluations = whole_number("evaluations", evaluations, 1)
        elif time is None:
            time = usual
        if target is not None:
            number = isinstance(target, numbers.Real) and not isinstance(target, bool)
            if not number or not abs(target if isinstance(target, int) else float(target)) < 1e300:
                raise InputError(f"target must be a finite number, not {target!r}")
            target = float(target) + 0.0
        return cls(None if time is None else positive("time", time), evaluations, target)

    def to_dict(self) -> dict[str, float | None]:
        """With no target it has no such key, and so is as earlier releases wrote it."""
        target = {} if self.target is None else {"target": self.target}
        return {"time": self.time, "evaluations": self.evaluations, **target}

    @property
    def grace(self) -> float:
        """The CPU time after which reports no longer count."""
        if self.time is None:
            return math.inf
        return self.time + max(0.1 * self.time, 0.01) + 2 * cpu.TICK

    def __str__(self) -> str:
        time = [f"{self.time:g} CPU s"] if self.time else []
        built = [f"{self.evaluations:,} evaluations"] if self.evaluations else []
        target = [] if self.target is None else [f"the target {self.target:.12g}"]
        return " or ".join(time + built + target)


def positive(name: str, value: object) -> float:
    """`value`, once it is known to be a number above zero and of a sane size."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < 1e8:
        raise InputError(f"{name} must be a number above 0 and below 100,000,000, not {value!r}")
    return float(value)
