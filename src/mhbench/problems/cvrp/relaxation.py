"""A Lagrangian relaxation of the two-commodity flow model of Baldacci et al. (2004).

Give each edge of a route the flow g = (load still to deliver − load delivered) / 2. It is the same
whichever way the route is driven, and falls by the demand q at each customer. So with capacity Q,

    q_j − Q/2 ≤ g_ij ≤ Q/2 − q_i    between customers,    q_j / 2 ≤ g_0j ≤ Q/2    from the depot.

Multipliers u price each customer's two edges, and π its balance of flow. What remains is to choose
k from the fewest vehicles up, a forest of n − k edges between the n customers, and k customers
to join to the depot twice, each edge with its flow at the cheaper limit. With π = 2 d_0 / Q the
bound is at least Haimovich and Rinnooy Kan's (1985) radial one, if distances are a metric.
"""

import math
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import kernel, new_stream
from mhbench.problems.cvrp.instance import Deliveries, Network
from mhbench.problems.cvrp.savings import Joiner
from mhbench.problems.parts.arrays import Array, signed, unsigned

_SCALE = 2.0
"""A step moves π the square of this more than it would otherwise, which speeds the ascent."""


class Tree(NamedTuple):
    parent: Array
    price: Array
    """Of the edge to the parent. Infinite for a root."""
    waiting: Array


@kernel
def spanning_forest(
    distance: Array,
    share: Array,
    barred_above: Array,
    demand: Array,
    u: Array,
    pi: Array,
    tree: Tree,
) -> None:
    """Prim's method, on the customers. `share` is demand over capacity, and `pi` is π times Q."""
    count = len(u)
    for customer in range(count):
        tree.price[customer], tree.parent[customer], tree.waiting[customer] = np.inf, 0, customer
    latest = unsigned(1)
    for joined in range(2, count):
        cheapest, least = joined, np.inf
        for place in range(np.uint64(joined), np.uint64(count)):
            own = tree.waiting[place]
            fall = pi[latest] - pi[own]
            flow = min(fall * (0.5 - share[latest]), fall * (share[own] - 0.5))
            price = distance[latest, own] + u[latest] + u[own] + flow
            if price < tree.price[own] and demand[own] <= barred_above[latest]:
                tree.price[own], tree.parent[own] = price, latest
            if tree.price[own] < least:
                cheapest, least = signed(place), tree.price[own]
        latest, tree.waiting[cheapest] = tree.waiting[cheapest], tree.waiting[joined]


class FlowForest:
    """The multipliers are each customer's u, and then each one's π Q / `_SCALE`."""

    def __init__(self, network: Network | Deliveries) -> None:
        self._distance, self._demand = (
            np.require(network.distance, requirements=("C", "W")),
            network.demand.copy(),
        )
        self._share, self._room = (
            network.demand / network.capacity,
            network.capacity - network.demand,
        )
        self._fewest = max(1, -(-int(network.demand.sum()) // network.capacity))
        self._whole, count = bool((network.distance % 1 == 0).all()), len(network.demand)
        self._tree = Tree(np.zeros(count, np.int64), np.zeros(count), np.zeros(count, np.uint32))
        self.edges = np.zeros((0, 2), np.int64)
        """Of the last forest, cheapest first."""

    def start(self) -> Array:
        radius = self._distance[0, 1:]
        return np.concatenate([np.zeros_like(radius), 2 * radius / _SCALE])

    def solve(self, multipliers: Array) -> tuple[float, Array]:
        count, share, tree = len(self._share), self._share, self._tree
        if np.shape(multipliers) != (2 * (count - 1),):
            raise ValueError(f"there must be {2 * (count - 1)} multipliers")
        u, pi = np.insert(np.reshape(multipliers, (2, -1)).astype(float), 0, 0.0, axis=1)
        pi *= _SCALE
        spanning_forest(self._distance, share, self._room, self._demand, u, pi, tree)
        outflow = np.where(pi > 0, 0.5, share / 2)
        spoke = self._distance[0] + u - pi * outflow
        children = 1 + tree.price[1:].argsort(kind="stable")
        served = 1 + spoke[1:].argsort(kind="stable")
        # The cost with 1, 2, ... vehicles.
        forests = np.concatenate([[0.0], tree.price[children[:-1]].cumsum()])[::-1]
        totals = forests + 2 * spoke[served].cumsum()
        vehicles = self._fewest + int(totals[self._fewest - 1 :].argmin())
        children, served = children[: count - 1 - vehicles], served[:vehicles]
        parents = tree.parent[children]
        self.edges = np.column_stack([parents, children])
        down = np.where(pi[children] > pi[parents], 0.5 - share[parents], share[children] - 0.5)
        degree, balance = np.full(count, -2.0), share.copy()
        np.add.at(degree, np.concatenate([parents, children, served, served]), 1)
        np.add.at(balance, parents, down)
        balance[children] -= down
        balance[served] -= 2 * outflow[served]
        bound = totals[vehicles - 1] + pi @ share - 2 * u.sum()
        # Each of the sums has an error far below this.
        bound -= 1e-12 * count * (abs(bound) + abs(u).max() + abs(pi).max())
        bound = math.ceil(bound) if self._whole and math.isfinite(bound) else bound
        return float(bound), np.concatenate([degree[1:], _SCALE * balance[1:]])


class FlowRelaxation(mhbench.Relaxation):
    def __init__(self, network: Network, run: mhbench.Run) -> None:
        self._forest, self._joiner = FlowForest(network), Joiner(network, new_stream(run.rng))
        self._shape = network.distance.shape

    def start(self) -> Array:
        return self._forest.start()

    def solve(self, multipliers: Array) -> tuple[float, Array]:
        return self._forest.solve(multipliers)

    def selected(self) -> Array:
        """The forest's edges, which ants favour."""
        mask, (first, second) = np.zeros(self._shape, bool), self._forest.edges.T
        mask[first, second] = mask[second, first] = True
        return mask

    def repair(self) -> tuple[Array, float]:
        """Join along the forest's edges where that is possible, and then by savings."""
        return self._joiner.join(self._forest.edges)
