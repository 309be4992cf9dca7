"""Branching on sites, then on pairings, with bounds from the site relaxation."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mhbench.core.capabilities import Branch, Branching
from mhbench.core.run import Run
from mhbench.kernels import subgradient
from mhbench.problems.location.bounds.ascent import ascend, slide
from mhbench.problems.location.bounds.dual import CLOSED, FREE, OPEN, first_state, new_dual
from mhbench.problems.location.bounds.fixing import Shares, fix, round_off, tally
from mhbench.problems.location.bounds.guess import first_bound, first_multipliers
from mhbench.problems.location.exact.pseudo_costs import PseudoCosts
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Prepared
from mhbench.problems.location.search.assignment_search import AssignmentSearch
from mhbench.problems.location.search.construction import AntConstruction
from mhbench.problems.location.search.site_explorer import luby
from mhbench.problems.location.search.site_search import SiteSearch

_STEPS = 30
_FACTOR = 0.5
_WEIGHT = 0.4
_PATIENCE = 5
_ROUNDS = 40
_SLOW = (0.1, 0.03, 20)
"""The first factor, the weight and the patience of the root's slow ascent."""
_SLOW_STEPS, _SLOW_VISITS, _SPENT = 100, 12, 1e-4
_LONGEST_PACKING = 16
_FRUITLESS = 60
"""After so many nodes with no better solution, only every fourth is rounded."""
_EASY_NODES = 100
_LARGE, _HUGE = 50_000, 2_000_000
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
    change: float = 0.0
    """How far the decision moves the site from the share that the relaxation gave it."""
    slow: Any = None
    """The state of the root's slow ascent, while that goes on."""

    @property
    def nbytes(self) -> int:
        return self.lists.site.nbytes + 12 * len(self.multipliers) + len(self.state) + 500


class SiteBranching(Branching):
    def __init__(
        self,
        prepared: Prepared,
        run: Run,
        search: AssignmentSearch | SiteSearch,
        whole_run: bool = False,
    ) -> None:
        self._prepared, self._model, self._run, self._search = prepared, prepared.model, run, search
        self._customers, self._sites = prepared.shape
        self._dual = new_dual(*prepared.shape)
        self._rises = np.empty(self._sites)
        self._whole_run, self._expanded = whole_run, 0
        self.steps_per_repair = prepared.steps_per_repair
        # A slower ascent gets further, which pays where each node is dear.
        large = len(prepared.lists.site) > _LARGE
        self._slides = prepared.capacitated and not self._model.pooling
        self._slow_to_come = whole_run and large and self._slides
        self._fruitless, self._upper = 0, math.inf
        self._ants = AntConstruction(prepared, run) if whole_run else None
        self._visits: Counter[bytes] = Counter()
        self._pseudo_costs = PseudoCosts(self._model)
        self._ceiling = math.inf
        if not self._model.pooling:
            # No solution costs more, so a bound above this proves that there is none.
            start, site = prepared.lists
            dearest = self._model.cost[np.arange(self._customers), site[start[1:] - 1]]
            fixed = self._model.sites["fixed_cost"].sum() + self._model.committed
            self._ceiling = 1.01 * (dearest.sum() + fixed) + 1

    def root(self) -> Node:
        prepared = self._prepared
        return Node(first_state(self._model), prepared.lists, first_multipliers(prepared))

    def first_bound(self) -> float:
        return first_bound(self._prepared)

    def _enough(self, upper: float) -> float:
        """The bound at which nothing better than `upper` remains."""
        upper = min(upper, self._ceiling)
        if upper == math.inf:
            return upper
        margin = 1e-10 * abs(upper)
        if not self._prepared.whole:
            return upper - margin
        return min(upper - margin, math.ceil(upper) - 1 + 10 * margin + 1e-6)

    def expand(self, node: Node, upper: float) -> Branch:
        state, lists = self._decide(node)
        self._expanded += 1
        if isinstance(self._search, SiteSearch) and FREE not in state:
            served, cost = self._search.serve(state == OPEN)
            return (
                Branch(node.bound, [node]) if math.isnan(cost) else Branch(cost, (), served, cost)
            )
        if node.bound and not node.depth and node.slow is None and self._slides:
            arrays = self._model, lists, state, self._dual, node.multipliers
            slid = slide(*arrays, self._run.seconds_left)
            node = (
                node
                if slid is node.multipliers
                else replace(node, multipliers=slid, factor=_FACTOR)
            )
        if node.slow is not None:
            ascent, steps = node.slow[0], _SLOW_STEPS
        else:
            rule = subgradient.DEFLECTED, node.factor, _WEIGHT, _PATIENCE
            ascent, steps = subgradient.begin(node.multipliers, *rule), _STEPS
        shares = Shares(np.zeros(self._sites), np.zeros(len(lists.site)))
        goal = (float(node.bound), float(self._enough(upper)), float(upper))
        value, weight = ascend(
            self._model,
            lists,
            state,
            self._dual,
            ascent,
            shares,
            steps,
            goal,
            self._run.seconds_left,
        )
        if node.change and value > -math.inf and node.decision is not None:
            rise = min(value, goal[1]) - node.bound
            self._pseudo_costs.observe(*node.decision[1:], node.change, rise)
        if value >= goal[1]:
            return Branch(upper)
        if value == -math.inf:
            return Branch(max(node.bound, float(ascent[0]["best"][0])), [node])
        solution, cost = None, math.inf
        if not weight or self._worth_rounding(node, upper):
            # While the gap is wide, a solution may be poor before its descent and the best after.
            leeway = min(upper - value, upper) if self._whole_run else 0.0
            hopeful = upper + (3 * leeway if leeway > 0.005 * upper else 0.0)
            solution, cost = self._round(lists, shares if weight else None, hopeful)
        upper = min(upper, cost)
        room = self._enough(upper) - value
        if room <= 0:
            return Branch(upper, (), solution, cost)
        multipliers = ascent[1][subgradient.CENTRE].copy()
        fixed, narrowed = np.empty_like(state), Lists(*map(np.empty_like, lists))
        fix(self._model, lists, self._dual, multipliers, room, fixed, self._rises, shares, narrowed)
        narrowed = Lists(narrowed.start, narrowed.site[: narrowed.start[-1]].copy())
        bound = max(value, node.bound)
        child = Node(fixed, narrowed, multipliers, bound, float(ascent[0]["factor"][0]), node.depth)
        going_on = _WORTH_GOING_ON if node.depth else 0.1 * _WORTH_GOING_ON
        if node.slow is not None and node.slow[1] > 1 and weight and child.factor > _SPENT:
            children = [replace(child, slow=(ascent, node.slow[1] - 1))]
        elif node.slow is None and weight and value - node.bound > going_on * room:
            children = [child]
        elif self._slow_to_come and weight:
            slow = subgradient.begin(multipliers, subgradient.VOLUME, *_SLOW)
            children, self._slow_to_come = [replace(child, slow=(slow, _SLOW_VISITS))], False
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

    def _worth_rounding(self, node: Node, upper: float) -> bool:
        self._fruitless, self._upper = (self._fruitless + 1) * (upper == self._upper), upper
        if upper == math.inf:
            return True
        if not node.depth and self._model.cost.size > _HUGE:
            return False  # It is dear there, and the root's sites are far from a good set.
        return self._fruitless < _FRUITLESS or self._fruitless % 4 == 0

    def _round(
        self, lists: Lists, shares: Shares | None, upper: float
    ) -> tuple[Array | None, float]:
        """A solution on the relaxation's sites. With no `shares`, the relaxation is one."""
        search, mask = self._search, self._dual.sites["opens"].copy()
        if isinstance(search, SiteSearch):
            if search.known_cost(mask) >= upper:
                return None, math.inf
            solution, cost = search.complete(mask)
            return search.descend(mask) if cost < upper else (solution, cost)
        if shares is None:
            shares = Shares(np.zeros(self._sites), np.zeros(len(lists.site)))
            tally(self._dual, shares, 1.0)
        solution = np.empty(self._customers, np.int32)
        round_off(self._model, lists, self._dual, shares, solution)
        rounds = 2 if self._model.pooling else _ROUNDS
        if (
            self._expanded > _EASY_NODES
            and not self._model.pooling
            and len(self._visits) < 1_000_000
        ):
            # Sites that come up again and again may be the best, and only hard to pack.
            self._visits[key := np.packbits(mask).tobytes()] += 1
            rounds *= min(_LONGEST_PACKING, luby(self._visits[key]))
        cost = search.oscillate(solution, mask, rounds)
        if self._model.pooling and self._ants and cost > upper:
            # Rounding can fill a store to the brim, at a huge cost that an ant sees coming.
            solution, cost = min((solution, cost), self._ants.greedy(mask), key=lambda x: x[1])
        if upper == cost == math.inf:
            cost = search.mend(solution, mask)
        return solution, search.descend(solution) if cost < 1.01 * upper else cost

    def _split(self, node: Node, shares: Shares, weight: float) -> list[Node]:
        """Branch on the site, or else the pairing, that the relaxation was least sure of."""
        start, sites = node.lists
        # Where the relaxation ended in a solution, `weight` is 1, whatever the shares add up to.
        opened = np.minimum(shares.sites / weight, 1.0)
        doubt = np.where(node.state == FREE, np.minimum(opened, 1 - opened), -1.0)
        site, options = int(doubt.argmax()), np.diff(start)
        if doubt[site] > 0.1 and self._whole_run:
            site = int(np.where(doubt > 0.05, self._pseudo_costs.promise(opened), -1.0).argmax())
        by_site = isinstance(self._search, SiteSearch)
        if options.min() == 0:
            return []
        if doubt[site] > 0.03 or (doubt[site] >= 0 and (by_site or options.max() == 1)):
            customer, likely = -1, opened[site] >= 0.5
        elif by_site or options.max() == 1:
            # Fixing has left one solution, which the next visit costs.
            return [node]
        else:
            chosen = np.minimum(shares.pairs[: len(sites)] / weight, 1.0)
            sizes = self._model.customers["size"]
            stake = np.repeat(
                np.where(options > 1, sizes + 0.1 * sizes.mean() + 1e-9, 0.0), options
            )
            pair = int(((np.minimum(chosen, 1 - chosen) + 1e-3) * stake).argmax())
            customer = int(start.searchsorted(pair, side="right")) - 1
            site, likely = int(sites[pair]), chosen[pair] >= 0.5
        child = replace(node, factor=_FACTOR, depth=node.depth + 1)
        changes = (opened[site], 1 - opened[site]) if customer < 0 else (0.0, 0.0)
        return [
            replace(child, decision=(customer, site, used), change=float(changes[int(used)]))
            for used in (likely, not likely)
        ]
