"""The problem, its referee and its small suite."""

import random
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.flowshop.construction import OrderAnts
from mhbench.problems.flowshop.moves import Insertions
from mhbench.problems.flowshop.operators import JobRemoval, SimilarJobCrossover
from mhbench.problems.flowshop.search import IteratedGreedy
from mhbench.problems.flowshop.shop import Shop, from_block
from mhbench.problems.parts import schedules
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.problem import StandardProblem, integers
from mhbench.problems.parts.shop_files import read_shops


class FlowShop(StandardProblem):
    """Permutation flow shop: one order of the jobs for all machines, to finish soonest."""

    instance_class = Shop
    default_suite = "flowshop-small"
    offers = {
        mhbench.Construction: OrderAnts,
        mhbench.Crossover: SimilarJobCrossover,
        mhbench.DestroyRepair: JobRemoval,
        mhbench.LocalSearch: IteratedGreedy,
        mhbench.Neighbourhood: Insertions,
    }

    def evaluate(self, instance: Shop, solution: Mapping[str, Any]) -> float:
        return float((_starts(instance, solution) + instance.time).max())

    def bound_before_any_search(self, instance: Shop) -> float:
        return schedules.machine_bound(_machines(instance), instance.time)

    def example(self) -> Shop:
        return _generate(0, 15, 8)

    def read(self, path: Path) -> mhbench.Case | Sequence[mhbench.Case]:
        cases = read_shops(path, from_block)
        return cases if len(cases) > 1 else cases[0]

    def prepare(self, instance: Shop) -> Array:
        return np.array(instance.time, np.int32, order="C")

    def describe(self, instance: Shop, solution: Mapping[str, Any]) -> Sequence[mhbench.Table]:
        order, starts = " ".join(map(str, solution["values"])), _starts(instance, solution)
        return [
            schedules.operations_table(_machines(instance), instance.time, starts),
            mhbench.Table("Order", ["order, with jobs counted from 0"], [[order]]),
        ]

    def draw(self, instance: Shop, solution: Mapping[str, Any], axes: Any) -> None:
        schedules.draw_gantt(_machines(instance), instance.time, _starts(instance, solution), axes)


def _machines(shop: Shop) -> Array:
    return np.indices(shop.time.shape)[1]


def _starts(shop: Shop, solution: Mapping[str, Any]) -> Array:
    """Each operation starts once its machine and its job are both free."""
    time = shop.time.tolist()
    order = integers(solution.get("values"), "values", len(time))
    if sorted(order) != list(range(len(time))):
        raise mhbench.Infeasible("the order must list every job once, from 0")
    starts, machine_free = [[0] * len(row) for row in time], [0] * len(time[0])
    for job in order:
        job_free = 0
        for machine, length in enumerate(time[job]):
            starts[job][machine] = max(job_free, machine_free[machine])
            job_free = machine_free[machine] = starts[job][machine] + length
    return np.array(starts)


def _generate(seed: int, jobs: int, machines: int) -> Shop:
    draw = random.Random(seed).random
    return Shop(np.array([[1 + int(99 * draw()) for _ in range(machines)] for _ in range(jobs)]))


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _generate(seed, 40, 15)) for seed in range(1, 11)]
    description = "Generated, 40 jobs on 15 machines"
    return mhbench.Suite("flowshop-small", "flowshop", cases, description=description, seconds=0.2)
