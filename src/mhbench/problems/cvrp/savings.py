"""Clarke and Wright's (1964) method: start with a route for each customer, and join them."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import choose, inline, kernel
from mhbench.problems.cvrp.instance import Network, cost_of
from mhbench.problems.parts.ants import Rule, wear
from mhbench.problems.parts.arrays import Array

_NEIGHBOURS = 30
_CANDIDATES = 16
"""An ant chooses among so many of the most attractive joins that are still possible."""


class Pieces(NamedTuple):
    links: Array
    """Each customer's two neighbours. The depot, if it is one, is the second."""
    far_end: Array
    load: Array
    """This and `far_end` hold for the ends of a route."""
    candidates: Array
    weights: Array
    stream: Array


class Joiner:
    """It has the `pairs` of near customers whose join pays, best first, and their `savings`."""

    def __init__(self, network: Network, stream: Array) -> None:
        self._network, count, distance = network, len(network.demand), network.distance
        near = network.near[1:, :_NEIGHBOURS].astype(np.int64)
        own = np.arange(1, count)[:, None]
        first, second = np.divmod(
            np.unique(np.minimum(own, near) * count + np.maximum(own, near)), count
        )
        savings = distance[0, first] + distance[0, second] - distance[first, second]
        order = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings >= 0)]
        self.pairs, self.savings = np.column_stack([first, second])[order], savings[order]
        far_end, load = np.zeros((2, count), np.int64)
        window = np.zeros(_CANDIDATES, np.int64), np.zeros(_CANDIDATES)
        self.pieces = Pieces(np.zeros((count, 2), np.int64), far_end, load, *window, stream)

    def join(self, *preferred: Array) -> tuple[Array, float]:
        """Make each of these joins that is possible, in turn, and then those that save most."""
        solution = np.empty(len(self._network.demand) - 1, np.int32)
        pairs = np.concatenate([*preferred, self.pairs])
        return solution, join_in_turn(self._network, pairs, self.pieces, solution)


@inline
def _begin(network: Network, pieces: Pieces) -> None:
    for customer in range(len(pieces.load)):
        pieces.links[customer, 0] = pieces.links[customer, 1] = 0
        pieces.far_end[customer], pieces.load[customer] = customer, network.demand[customer]


@inline
def _can_join(network: Network, pieces: Pieces, first: int, second: int) -> bool:
    ends = pieces.links[first, 1] == 0 and pieces.links[second, 1] == 0
    fits = pieces.load[first] + pieces.load[second] <= network.capacity
    return ends and fits and pieces.far_end[first] != second


@inline
def _join(pieces: Pieces, first: int, second: int) -> None:
    links, one, other = pieces.links, pieces.far_end[first], pieces.far_end[second]
    links[first, 1], links[first, 0] = links[first, 0], second
    links[second, 1], links[second, 0] = links[second, 0], first
    pieces.load[one] = pieces.load[other] = pieces.load[first] + pieces.load[second]
    pieces.far_end[one], pieces.far_end[other] = other, one


@inline
def _write(network: Network, pieces: Pieces, solution: Array) -> float:
    links, filled = pieces.links, 0
    for first in range(1, len(links)):
        if links[first, 1] == 0 and pieces.far_end[first] >= first:
            before, here = 0, first
            while here:
                solution[filled], filled = here if before else -here, filled + 1
                before, here = here, links[here, 0] + links[here, 1] - before
    return cost_of(network, solution)


@kernel
def join_in_turn(network: Network, pairs: Array, pieces: Pieces, solution: Array) -> float:
    _begin(network, pieces)
    for pair in range(len(pairs)):
        if _can_join(network, pieces, pairs[pair, 0], pairs[pair, 1]):
            _join(pieces, pairs[pair, 0], pairs[pair, 1])
    return _write(network, pieces, solution)


@kernel
def join_as_an_ant(
    network: Network,
    pairs: Array,
    visibility: Array,
    trails: Array,
    rule: Rule,
    pieces: Pieces,
    solution: Array,
) -> float:
    """`pairs` come most attractive first."""
    _begin(network, pieces)
    candidates, count, seen = pieces.candidates, 0, 0
    while True:
        before, count = count, 0
        for index in range(before):
            candidates[count] = pair = candidates[index]
            count += _can_join(network, pieces, pairs[pair, 0], pairs[pair, 1])
        while count < len(candidates) and seen < len(pairs):
            candidates[count] = seen
            count += _can_join(network, pieces, pairs[seen, 0], pairs[seen, 1])
            seen += 1
        if count == 0:
            return _write(network, pieces, solution)
        for index in range(count):
            pair = candidates[index]
            pieces.weights[index] = trails[pairs[pair, 0], pairs[pair, 1]] * visibility[pair]
        first, second = pairs[candidates[choose(pieces.stream, pieces.weights, count, rule.q0)]]
        _join(pieces, first, second)
        wear(trails, first, second, rule)
        wear(trails, second, first, rule)
