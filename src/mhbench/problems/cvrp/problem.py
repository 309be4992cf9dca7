"""The problem, its referee and its small suite."""

import itertools
import math
import random
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

import mhbench
from mhbench.problems.cvrp.construction import SavingsAnts
from mhbench.problems.cvrp.crossover import RegionCrossover
from mhbench.problems.cvrp.files import read_vrplib
from mhbench.problems.cvrp.instance import Deliveries, Network, prepare
from mhbench.problems.cvrp.moves import GranularMoves
from mhbench.problems.cvrp.rebuilding import CustomerRemoval
from mhbench.problems.cvrp.relaxation import FlowForest, FlowRelaxation
from mhbench.problems.cvrp.search import StringRemoval
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.problem import StandardProblem, integers


class Cvrp(StandardProblem):
    """Capacitated vehicle routing: the shortest routes from a depot, with any fleet size."""

    instance_class = Deliveries
    default_algorithm = "lh:intensify=0.95:steps=20"
    default_suite = "cvrp-small"
    offers = {
        mhbench.Construction: SavingsAnts,
        mhbench.Crossover: RegionCrossover,
        mhbench.DestroyRepair: CustomerRemoval,
        mhbench.LocalSearch: StringRemoval,
        mhbench.Neighbourhood: GranularMoves,
        mhbench.Relaxation: FlowRelaxation,
    }

    def evaluate(self, instance: Deliveries, solution: Mapping[str, Any]) -> float:
        if not isinstance(given := solution.get("routes"), list | tuple):
            raise mhbench.Infeasible("routes must be a list of lists of customers")
        routes, count = [integers(route, "a route") for route in given], len(instance.demand) - 1
        if sorted(itertools.chain(*routes)) != list(range(1, count + 1)):
            raise mhbench.Infeasible(f"the routes must visit customers 1 to {count} once each")
        for number, route in enumerate(routes, 1):
            if (load := _load(instance, route)) > instance.capacity:
                raise mhbench.Infeasible(
                    f"route {number} carries {load:,}, and the capacity is {instance.capacity:,}"
                )
        return math.fsum(_length(instance, route) for route in routes)

    def why_infeasible(self, instance: Deliveries) -> str | None:
        largest = int(instance.demand.argmax())
        if instance.demand[largest] <= instance.capacity:
            return None
        return (
            f"customer {largest} needs {instance.demand[largest]:,}, "
            f"and a vehicle carries {instance.capacity:,}"
        )

    def bound_before_any_search(self, instance: Deliveries) -> float:
        forest = FlowForest(instance)
        return max(0.0, forest.solve(forest.start())[0])

    def example(self) -> Deliveries:
        return _generate(0, 25)

    def read(
        self, path: Path, *, rounding: Literal["nearest", "up", "down", "none"] | None = None
    ) -> mhbench.Case:
        """A VRPLIB file.

        Args:
            rounding: How each distance becomes a whole number. [default: as the file says]
        """
        return read_vrplib(path, rounding)

    def prepare(self, instance: Deliveries) -> Network:
        return prepare(instance)

    def encode(self, prepared: Network, solution: Any) -> dict[str, Any]:
        routes = np.split(abs(solution), 1 + np.flatnonzero(solution[1:] < 0))
        return {"routes": [route.tolist() for route in routes]}

    def decode_start_solution(self, prepared: Network, solution: Mapping[str, Any]) -> Array:
        routes = filter(None, solution["routes"])
        return np.array([stop for first, *rest in routes for stop in (-first, *rest)])

    def describe(
        self, instance: Deliveries, solution: Mapping[str, Any]
    ) -> Sequence[mhbench.Table]:
        rows = [
            [number, " ".join(map(str, route)), _load(instance, route), _length(instance, route)]
            for number, route in enumerate(_routes(solution), 1)
        ]
        return [mhbench.Table("Routes", ["route", "customers", "load", "length"], rows)]

    def draw(self, instance: Deliveries, solution: Mapping[str, Any], axes: Any) -> None:
        if (positions := instance.positions) is None:
            raise mhbench.InputError("this instance has no coordinates to draw")
        for number, route in enumerate(_routes(solution)):
            style = {"color": f"C{number}", "marker": "o", "markersize": 2.5, "linewidth": 1}
            axes.plot(*positions[route].T, linestyle="-", **style)
            spokes = positions[[route[0], 0, route[-1]]].T
            axes.plot(*spokes, "-", color=style["color"], linewidth=0.5, alpha=0.35, marker="")
        axes.scatter(*positions[0], s=60, marker="s", color="black", label="Depot", zorder=3)
        axes.set(xlabel="x", ylabel="y", aspect="equal")
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _routes(solution: Mapping[str, Any]) -> list[list[int]]:
    return [list(map(int, route)) for route in solution["routes"] if route]


def _load(instance: Deliveries, route: list[int]) -> int:
    return sum(map(instance.demand.item, route))


def _length(instance: Deliveries, route: list[int]) -> float:
    return math.fsum(map(instance.distance.item, itertools.pairwise([0, *route, 0])))


def _generate(seed: int, customers: int) -> Deliveries:
    draw = random.Random(seed).random
    positions = np.floor([[1000 * draw(), 1000 * draw()] for _ in range(customers + 1)])
    distance = np.floor(np.sqrt(((positions[:, None] - positions) ** 2).sum(axis=2)) + 0.5)
    demand = np.array([0] + [1 + int(30 * draw()) for _ in range(customers)])
    return Deliveries(distance, demand, 100 + 10 * seed, positions)


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _generate(seed, 100)) for seed in range(1, 11)]
    description = "Generated, 100 customers"
    return mhbench.Suite("cvrp-small", "cvrp", cases, description=description, seconds=0.2)
