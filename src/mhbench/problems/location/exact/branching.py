"""Branching on sites, then on pairings, with bounds from the site relaxation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mhbench.core.capabilities import Branch, Branching
from mhbench.core.run import Run
from mhbench.kernels import subgradient
from mhbench.problems.location.bounds.ascent import ascend
from mhbench.problems.location.bounds.fixing import Shares, fix, round_off, tally
from mhbench.problems.location.bounds.guess import first_multipliers
from mhbench.problems.location.bounds.site_relaxation import CLOSED, FREE, OPEN, new_dual
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Prepared
from mhbench.problems.location.search.assignment_search import AssignmentSearch
from mhbench.problems.location.search.site_search import SiteSearch

_STEPS = 30
_FACTOR = 0.5
_WEIGHT = 0.4
_PATIENCE = 5
_ROUNDS = 40
_WORTH_GOING_ON = 0.2
"""A node is worked on again, not split, while each visit closes this share of its gap."""


@dataclass(frozen=True, slots=True)
class Node:
    """Children share their parent's arrays, and `decision` says how they differ."""

    state: Array
    lists: Lists
    multipliers: Array
    bound: float = 0.0
    factor: float = _FACTOR
    depth: int = 0
    decision: tuple[int, int, bool] | None = None
    """A customer (or -1 for the site itself), a site, and whether it is used."""

    @property
    def nbytes(self) -> int:
        return self.lists.site.nbytes + 12 * len(self.multipliers) + len(self.state) + 500


class SiteBranching(Branching):
    def __init__(self, prepared: Prepared, run: Run, search: AssignmentSearch | SiteSearch) -> None:
        self._prepared, self._model, self._run, self._search = prepared, prepared.model, run, search
        self._customers, self._sites = prepared.shape
        self._dual = new_dual(*prepared.shape)
        self._rises = np.empty(self._sites)
        self._ceiling = math.inf
        if not self._model.pooling:
            # No solution costs more, so a bound above this proves that there is none.
            start, site = prepared.lists
            dearest = self._model.cost[np.arange(self._customers), site[start[1:] - 1]]
            self._ceiling = 1.01 * (dearest.sum() + self._model.sites["fixed_cost"].sum()) + 1

    def root(self) -> Node:
        state = np.full(self._sites, FREE, np.int8)
        return Node(state, self._prepared.lists, first_multipliers(self._prepared))

    def _enough(self, upper: float) -> float:
        """The bound at which nothing better than `upper` remains."""
        upper = min(upper, self._ceiling)
        if upper == math.inf:
            return upper
        margin = 1e-10 * abs(upper)
        return upper - max(margin, 1 - 10 * margin - 1e-6 if self._prepared.whole else 0.0)

    def expand(self, node: Node, upper: float) -> Branch:
        state, lists = self._decide(node)
        if isinstance(self._search, SiteSearch) and FREE not in state:
            served, cost = self._search.serve(state == OPEN)
            return (
                Branch(node.bound, [node]) if math.isnan(cost) else Branch(cost, (), served, cost)
            )
        ascent = subgradient.begin(
            node.multipliers, subgradient.DEFLECTED, node.factor, _WEIGHT, _PATIENCE
        )
        shares = Shares(np.zeros(self._sites), np.zeros(len(lists.site)))
        goal = (float(node.bound), float(self._enough(upper)), float(upper))
        value, weight = ascend(
            self._model,
            lists,
            state,
            self._dual,
            ascent,
            shares,
            _STEPS,
            goal,
            self._run.seconds_left,
        )
        if value >= goal[1]:
            return Branch(upper)
        if value == -math.inf:
            return Branch(max(node.bound, float(ascent[0]["best"][0])), [node])
        solution, cost = self._round(lists, shares if weight else None, upper)
        upper = min(upper, cost)
        room = self._enough(upper) - value
        if room <= 0:
            return Branch(upper, (), solution, cost)
        multipliers = ascent[1][subgradient.CENTRE if weight else subgradient.TRIAL].copy()
        fixed, narrowed = np.empty_like(state), Lists(*map(np.empty_like, lists))
        fix(self._model, lists, self._dual, multipliers, room, fixed, self._rises, shares, narrowed)
        narrowed = Lists(narrowed.start, narrowed.site[: narrowed.start[-1]].copy())
        bound = max(value, node.bound)
        child = Node(fixed, narrowed, multipliers, bound, float(ascent[0]["factor"][0]), node.depth)
        going_on = _WORTH_GOING_ON if node.depth else 0.1 * _WORTH_GOING_ON
        if weight and value - node.bound > going_on * room:
            children = [child]
        else:
            children = self._split(child, shares, weight or 1.0)
        if self._prepared.whole:
            bound = math.ceil(bound - 1e-9 * abs(bound) - 1e-6)
        return Branch(bound, children, solution, cost)

    def _decide(self, node: Node) -> tuple[Array, Lists]:
        if node.decision is None:
            return node.state, node.lists
        customer, site, used = node.decision
        state, (start, sites) = node.state.copy(), node.lists
        if customer < 0:
            state[site] = OPEN if used else CLOSED
            if used:
                return state, node.lists
            gone = (sites == site).nonzero()[0]
        else:
            own = sites[start[customer] : start[customer + 1]]
            gone = start[customer] + ((own == site) != used).nonzero()[0]
        return state, Lists(
            (start - gone.searchsorted(start)).astype(np.int32), np.delete(sites, gone)
        )

    def _round(
        self, lists: Lists, shares: Shares | None, upper: float
    ) -> tuple[Array | None, float]:
        """A solution on the relaxation's sites. With no `shares`, the relaxation is one."""
        search, mask = self._search, self._dual.sites["opens"].copy()
        if isinstance(search, SiteSearch):
            if search.known_cost(mask) >= upper:
                return None, math.inf
            solution, cost = search.complete(mask)
            return search.descend(mask) if cost < 1.01 * upper else (solution, cost)
        if shares is None:
            shares = Shares(np.zeros(self._sites), np.zeros(len(lists.site)))
            tally(self._dual, shares, 1.0)
        solution = np.empty(self._customers, np.int32)
        round_off(self._model, lists, self._dual, shares, solution)
        cost = search.oscillate(solution, mask, 2 if self._model.pooling else _ROUNDS)
        if upper == cost == math.inf:
            cost = search.mend(solution, mask)
        return solution, search.descend(solution) if cost < 1.01 * upper else cost

    def _split(self, node: Node, shares: Shares, weight: float) -> list[Node]:
        """Branch on the site, or else the pairing, that the relaxation was least sure of."""
        start, sites = node.lists
        opened = shares.sites / weight
        doubt = np.where(node.state == FREE, np.minimum(opened, 1 - opened), -1.0)
        site, options = int(doubt.argmax()), np.diff(start)
        by_site = isinstance(self._search, SiteSearch)
        if options.min() == 0:
            return []
        if doubt[site] > 0.03 or (doubt[site] >= 0 and (by_site or options.max() == 1)):
            customer, likely = -1, opened[site] >= 0.5
        elif by_site or options.max() == 1:
            # Fixing has left one solution, which the next visit costs.
            return [node]
        else:
            chosen = shares.pairs[: len(sites)] / weight
            sizes = self._model.customers["size"]
            stake = np.repeat(
                np.where(options > 1, sizes + 0.1 * sizes.mean() + 1e-9, 0.0), options
            )
            pair = int(((np.minimum(chosen, 1 - chosen) + 1e-3) * stake).argmax())
            customer = int(start.searchsorted(pair, side="right")) - 1
            site, likely = int(sites[pair]), chosen[pair] >= 0.5
        child = replace(node, factor=_FACTOR, depth=node.depth + 1)
        return [replace(child, decision=(customer, site, used)) for used in (likely, not likely)]
