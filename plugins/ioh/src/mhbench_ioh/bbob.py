"""The 24 noiseless functions of the Black-Box Optimization Benchmarking workshops."""

from pathlib import Path
from typing import Any

import mhbench
from mhbench_ioh.problem import Function, IohProblem, made

_SOLVED = 1e-8
"""BBOB's final target lies this far above the optimum."""


class Bbob(IohProblem):
    """The BBOB functions of real numbers, from IOHexperimenter."""

    suite_name = "BBOB"
    default_suite = "bbob"

    def space(self, instance: Any) -> mhbench.Real:
        return mhbench.Real([-5] * self.function_of(instance).dimension, 5)

    def optimum(self, function: Function) -> mhbench.Reference:
        value = made(self.suite_name, function).optimum.y
        return mhbench.Reference(
            0.0 if function.precision else value, proven=True, source="ioh", tolerance=_SOLVED
        )

    def example(self) -> Function:
        return Function(8, 3)

    def read(
        self, path: Path, *, dimension: int = 10, variant: int = 1, precision: bool = False
    ) -> mhbench.Case:
        """There are no files: the options apply to the suite.

        Args:
            dimension: How many variables there are.
            variant: Which transformation of each function: ioh's instance number.
            precision: Take the optimum off each value, so that it is 0 for every function.
        """
        raise mhbench.InputError("bbob reads no files; name the suite bbob, or a member: bbob/1")


def suite() -> mhbench.Suite:
    return mhbench.Suite(
        "bbob",
        "bbob",
        [mhbench.Case(str(number), Function(number, 10)) for number in range(1, 25)],
        description="IOHexperimenter's functions of 10 real numbers",
        caveat="BBOB's functions differ greatly in scale, and without --precision excess is a "
        "share of an optimum that was drawn at random. Go by ranks and hits, not mean excess.",
    )
