"""IOHprofiler's 25 pseudo-Boolean functions."""

import math
from pathlib import Path
from typing import Any

import mhbench
from mhbench_ioh.problem import Function, IohProblem, made

_INDEPENDENT_SET, _QUEENS, _TRAP = 22, 23, 24


class Pbo(IohProblem):
    """The PBO functions of bits, from IOHexperimenter."""

    suite_name = "PBO"
    direction = "maximize"
    default_suite = "pbo"

    def space(self, instance: Any) -> mhbench.Subset:
        return mhbench.Subset(self.function_of(instance).dimension)

    def optimum(self, function: Function) -> mhbench.Reference | None:
        """None where ioh knows none, or where enumeration shows the one that it gives is wrong."""
        if function.precision:
            raise mhbench.InputError("precision is for bbob: not every PBO optimum is known")
        value = made(self.suite_name, function).optimum.y
        wrong = {
            _INDEPENDENT_SET: function.variant > 1,
            _QUEENS: function.dimension in (4, 9),
            _TRAP: function.dimension % 5 > 0,
        }
        if wrong.get(function.function) or not math.isfinite(value):
            return None
        return mhbench.Reference(value, proven=True, source="ioh")

    def example(self) -> Function:
        return Function(19, 12)

    def read(self, path: Path, *, dimension: int = 100, variant: int = 1) -> mhbench.Case:
        """There are no files: the options apply to the suite.

        Args:
            dimension: How many variables there are.
            variant: Which transformation of each function: ioh's instance number.
        """
        raise mhbench.InputError("pbo reads no files; name the suite pbo, or a member: pbo/1")


def suite() -> mhbench.Suite:
    return mhbench.Suite(
        "pbo",
        "pbo",
        [mhbench.Case(str(number), Function(number, 100)) for number in range(1, 26)],
        description="IOHexperimenter's functions of 100 bits",
        independent=False,  # Fourteen are variations of OneMax and LeadingOnes.
    )
