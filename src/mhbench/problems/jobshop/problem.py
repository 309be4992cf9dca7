"""The problem, its referee and its small suite."""

import itertools
import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.jobshop import graph
from mhbench.problems.jobshop.construction import DispatchingAnts
from mhbench.problems.jobshop.crossover import PrecedenceCrossover
from mhbench.problems.jobshop.moves import BlockMoves
from mhbench.problems.jobshop.rebuilding import OperationRemoval
from mhbench.problems.jobshop.search import TabuRelinking
from mhbench.problems.jobshop.shop import Shop, from_block
from mhbench.problems.parts import schedules
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.problem import StandardProblem, integers
from mhbench.problems.parts.shop_files import read_shops


class JobShop(StandardProblem):
    """Job shop: each job takes its own way through the machines, and all finish soonest."""

    instance_class = Shop
    default_suite = "jobshop-small"
    offers = {
        mhbench.Construction: DispatchingAnts,
        mhbench.Crossover: PrecedenceCrossover,
        mhbench.DestroyRepair: OperationRemoval,
        mhbench.LocalSearch: TabuRelinking,
        mhbench.Neighbourhood: BlockMoves,
    }

    def evaluate(self, instance: Shop, solution: Mapping[str, Any]) -> float:
        rows, (jobs, steps) = solution.get("starts"), instance.time.shape
        if not isinstance(rows, list | tuple) or len(rows) != jobs:
            raise mhbench.Infeasible(f"starts must have a row for each of {jobs:,} jobs")
        machines, times = instance.machine.tolist(), instance.time.tolist()
        bookings, makespan = defaultdict(list), 0
        for job, row in enumerate(rows):
            end = 0
            for step, start in enumerate(integers(row, f"the starts of job {job}", steps)):
                if start < end:
                    raise mhbench.Infeasible(f"job {job} starts step {step} before it is free")
                end = start + times[job][step]
                bookings[machines[job][step]].append((start, end, job))
            makespan = max(makespan, end)
        for machine, booked in bookings.items():
            for (_, end, job), (start, _, other) in itertools.pairwise(sorted(booked)):
                if start < end:
                    raise mhbench.Infeasible(f"jobs {job} and {other} overlap on machine {machine}")
        return float(makespan)

    def bound_before_any_search(self, instance: Shop) -> float:
        return schedules.machine_bound(instance.machine, instance.time)

    def example(self) -> Shop:
        return _generate(0, 8, 8)

    def read(self, path: Path) -> mhbench.Case | Sequence[mhbench.Case]:
        cases = read_shops(path, from_block)
        return cases if len(cases) > 1 else cases[0]

    def prepare(self, instance: Shop) -> graph.Operations:
        return graph.prepare(instance)

    def encode(self, prepared: graph.Operations, solution: Any) -> dict[str, Any]:
        schedule = graph.new_schedule(prepared)
        graph.load(prepared, solution, schedule)
        return {"starts": (schedule.end - prepared.time)[:-1].reshape(prepared.jobs, -1).tolist()}

    def decode_start_solution(
        self, prepared: graph.Operations, solution: Mapping[str, Any]
    ) -> Array:
        return np.lexsort((prepared.time[:-1] > 0, np.ravel(solution["starts"]))) // prepared.steps

    def describe(self, instance: Shop, solution: Mapping[str, Any]) -> Sequence[mhbench.Table]:
        machine, time, starts = instance.machine, instance.time, np.array(solution["starts"])
        order = np.lexsort((time.ravel(), starts.ravel()))
        rows = [
            [own, " ".join(map(str, order[machine.ravel()[order] == own] // time.shape[1]))]
            for own in np.unique(machine).tolist()
        ]
        return [
            schedules.operations_table(machine, time, starts),
            mhbench.Table("Machines", ["machine", "jobs in order, from 0"], rows),
        ]

    def draw(self, instance: Shop, solution: Mapping[str, Any], axes: Any) -> None:
        schedules.draw_gantt(instance.machine, instance.time, np.array(solution["starts"]), axes)


def _generate(seed: int, jobs: int, machines: int) -> Shop:
    draw = random.Random(seed).random
    keys = np.reshape([draw() for _ in range(2 * jobs * machines)], (2, jobs, machines))
    return Shop(keys[0].argsort(axis=1), 1 + np.floor(99 * keys[1]))


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _generate(seed, 15, 15)) for seed in range(1, 11)]
    description = "Generated, 15 jobs on 15 machines"
    return mhbench.Suite("jobshop-small", "jobshop", cases, description=description, seconds=0.2)
