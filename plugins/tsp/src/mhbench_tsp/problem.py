"""The problem plugin and its small suite."""

import random
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench_tsp.cities import Cities, Map, prepare
from mhbench_tsp.construction import TourConstruction
from mhbench_tsp.crossover import TourCrossover
from mhbench_tsp.held_karp import HeldKarp
from mhbench_tsp.moves import TourMoves
from mhbench_tsp.rebuilding import CityRemoval
from mhbench_tsp.search import TourSearch
from mhbench_tsp.tsplib import read_tsplib


class Tsp(mhbench.Problem):
    """The symmetric travelling salesman problem."""

    offers = {
        mhbench.Construction: TourConstruction,
        mhbench.Crossover: TourCrossover,
        mhbench.DestroyRepair: CityRemoval,
        mhbench.LocalSearch: TourSearch,
        mhbench.Neighbourhood: TourMoves,
        mhbench.Relaxation: HeldKarp,
    }
    default_algorithm = "acs-lh"
    default_suite = "tsp-small"

    def evaluate(self, instance: Cities, solution: Mapping[str, Any]) -> float:
        tour = list(solution.get("tour", ()))
        if sorted(tour) != list(range(len(instance.distance))):
            raise mhbench.Infeasible("the tour must visit every city once")
        return float(sum(instance.distance.item(tour[k - 1], city) for k, city in enumerate(tour)))

    def example(self) -> Cities:
        return _scatter(0, 30)

    def read(self, path: Path) -> mhbench.Case:
        cities = read_tsplib(path)
        case, digest = mhbench.Case(path.name, cities), mhbench.content_digest(cities.distance)
        table = Path(__file__).with_name("references.csv")
        return mhbench.with_known_value(case, table, digest=digest)

    def prepare(self, instance: Cities) -> Map:
        return prepare(instance)

    def encode(self, prepared: Map, solution: Any) -> dict[str, Any]:
        return {"tour": solution.tolist()}

    def describe(self, instance: Cities, solution: Mapping[str, Any]) -> Sequence[mhbench.Table]:
        cities = [city + 1 for city in solution["tour"]]
        return [
            mhbench.Table("Stops", ["stop", "city"], list(enumerate(cities, 1)), brief=False),
            mhbench.Table(
                "Tour", ["tour, with cities counted from 1"], [[" ".join(map(str, cities))]]
            ),
        ]

    def draw(self, instance: Cities, solution: Mapping[str, Any], axes: Any) -> None:
        if instance.positions is None:
            raise mhbench.InputError("this instance has no coordinates to draw")
        tour = solution["tour"]
        axes.plot(*instance.positions[[*tour, tour[0]]].T, "o-", markersize=3, linewidth=1)
        axes.set(xlabel="x", ylabel="y", aspect="equal")


def _scatter(seed: int, count: int) -> Cities:
    draw = random.Random(seed).random
    positions = np.floor([[1000 * draw(), 1000 * draw()] for _ in range(count)])
    distance = np.sqrt(((positions[:, None] - positions) ** 2).sum(axis=2))
    return Cities(np.floor(distance + 0.5).astype(np.int64), positions)


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _scatter(seed, 150)) for seed in range(1, 11)]
    return mhbench.Suite(
        "tsp-small", "tsp", cases, description="Generated, 150 cities", seconds=0.1
    )
