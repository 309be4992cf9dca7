"""The problem, its referee and its small suite."""

import itertools
import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.maxcut.bound import upper_bound
from mhbench.problems.maxcut.construction import SideAnts
from mhbench.problems.maxcut.moves import Flips
from mhbench.problems.maxcut.operators import NodeRemoval, SharedSides
from mhbench.problems.maxcut.search import RepeatedAnnealing
from mhbench.problems.parts.arrays import Array, numbers
from mhbench.problems.parts.graph_files import read_graph
from mhbench.problems.parts.graphs import Adjacency, adjacency, checked_edges
from mhbench.problems.parts.problem import StandardProblem, blaming, integers

_MOST_NODES, _HEAVIEST = 1_000_000, 1e9


@dataclass(frozen=True, eq=False)
class WeightedGraph:
    nodes: int
    edges: Array
    """Pairs of nodes, from 0."""
    weight: Any = None
    """Of each edge. They are 1 unless given, and may be negative."""

    def __post_init__(self) -> None:
        nodes, edges = checked_edges(self.nodes, self.edges, _MOST_NODES)
        given = np.ones(len(edges)) if self.weight is None else self.weight
        weight = numbers("weight", given, 1, -_HEAVIEST, _HEAVIEST)
        if len(weight) != len(edges):
            raise mhbench.InputError(f"there are {len(edges):,} edges, and {len(weight):,} weights")
        vars(self).update(nodes=nodes, edges=edges, weight=weight)


class MaxCut(StandardProblem):
    """Maximum cut: split a graph's nodes in two, with the most weight on the edges between."""

    direction = "maximize"
    instance_class = WeightedGraph
    default_suite = "maxcut-small"
    offers = {
        mhbench.Construction: SideAnts,
        mhbench.Crossover: SharedSides,
        mhbench.DestroyRepair: NodeRemoval,
        mhbench.LocalSearch: RepeatedAnnealing,
        mhbench.Neighbourhood: Flips,
    }

    def evaluate(self, instance: WeightedGraph, solution: Mapping[str, Any]) -> float:
        side = integers(solution.get("values"), "values", instance.nodes)
        if max(side) > 1:
            raise mhbench.Infeasible("each node's side must be 0 or 1")
        edges = zip(instance.edges.tolist(), instance.weight.tolist(), strict=True)
        return math.fsum(weight for (one, other), weight in edges if side[one] != side[other])

    def bound_before_any_search(self, instance: WeightedGraph) -> float:
        return upper_bound(self.prepare(instance))

    def example(self) -> WeightedGraph:
        return _generate(0, 40)

    def read(self, path: Path) -> mhbench.Case:
        nodes, edges, weight, notes = read_graph(path)
        with blaming(path):
            graph = WeightedGraph(nodes, edges, weight)
        if repeats := len(edges) - len(np.unique(np.sort(edges, axis=1) @ (nodes, 1))):
            text = f"edges that repeat an earlier one add their weights to it: {repeats:,}"
            notes.append(mhbench.Note(text, warning=True))
        return mhbench.Case(path.name, graph, notes=notes)

    def prepare(self, instance: WeightedGraph) -> Adjacency:
        return adjacency(instance.nodes, instance.edges, instance.weight)

    def describe(
        self, instance: WeightedGraph, solution: Mapping[str, Any]
    ) -> Sequence[mhbench.Table]:
        sides = solution["values"]
        rows = list(enumerate(sides, 1))
        return [
            mhbench.Table("Nodes", ["node, counted from 1", "side"], rows, brief=False),
            mhbench.Table("Sides", ["side", "nodes"], [[x, sides.count(x)] for x in (0, 1)]),
        ]


def _generate(seed: int, nodes: int) -> WeightedGraph:
    draw = random.Random(seed).random
    edges = [pair for pair in itertools.combinations(range(nodes), 2) if draw() < 10 / nodes]
    return WeightedGraph(nodes, np.array(edges), [1 if draw() < 0.5 else -1 for _ in edges])


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _generate(seed, 400)) for seed in range(1, 11)]
    description = "Generated, 400 nodes, with weights of 1 and −1"
    return mhbench.Suite("maxcut-small", "maxcut", cases, description=description, seconds=0.2)
