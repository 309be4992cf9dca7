"""Branch and bound, which shares its time with a search for better solutions."""

import bisect
import heapq
import itertools
import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from mhbench.algorithms.acs import AntColonySystem
from mhbench.algorithms.hybrid import Hybrid
from mhbench.algorithms.parts.ascent import Ascent
from mhbench.algorithms.parts.colony import Colony
from mhbench.algorithms.parts.improver import Improver, Searching
from mhbench.core.capabilities import Branching, Construction, Relaxation, Selection
from mhbench.core.params import param
from mhbench.core.run import Run
from mhbench.kernels.turns import Turns

_MOST_BYTES = 200_000_000
"""With this much in open nodes, the search goes depth first, which needs no more."""

_NARROW_GAP, _WIDE_GAP, _HOPELESS_GAP = 0.001, 0.01, 0.1
_GOOD_GAP = 0.003
"""Below this gap, the tree's own solutions are as good as those of the root's relaxation."""
_TRIAL_STEPS = 12
"""A relaxation has this many steps to show that its bound is not hopeless."""
_STALE = 5
"""The search is stale once the run is this many times as old as its best solution."""

Entry = tuple[float, int, Any]


class Exact(Searching):
    """Branch and bound: a proof if time allows, and otherwise a design and a bound."""

    needs = (Branching,)

    dive: float = param(
        0.3,
        low=0.0,
        high=1.0,
        help="Follow a child while its bound is within this share of the gap",
    )

    def solve(self, run: Run) -> None:
        improver, tree = Improver(run, self), _Tree(run, self.dive)
        if run.offers(Construction):
            improver.report(*run.use(Construction).greedy())
        portfolio = _Portfolio(run, improver)
        times, bounds = [0.0], [-math.inf]
        cost, improved_at = run.best_cost, 0.0
        while not run.done and tree.expand():
            if tree.expanded == 1 and tree.dear and self.intensify and improver.search is not None:
                portfolio.follow_relaxation()
            if run.best_cost < cost:
                cost, improved_at = run.best_cost, run.progress
            if run.lower_bound > bounds[-1]:
                times.append(run.progress)
                bounds.append(run.lower_bound)
            halfway = bounds[bisect.bisect(times, run.progress / 2) - 1]
            share = self._search_share(run, halfway, run.progress > _STALE * improved_at)
            improver.deepen(share, portfolio.step if _gap(run) > _WIDE_GAP else None)

    def _search_share(self, run: Run, earlier: float, stale: bool) -> float:
        """Little while a proof is in reach, and most while it gains on a gap that stays wide.

        A tree's bound rises by about as much with each doubling of its time.
        """
        gap, doublings = run.best_cost - run.lower_bound, 1 - math.log2(max(run.progress, 1e-9))
        # The root's own ascent, which starts far below, says nothing of the tree.
        closing = gap / doublings <= run.lower_bound - earlier <= gap
        if not math.isfinite(gap) or _gap(run) < _NARROW_GAP:
            return 0.5 * self.intensify
        wide = _gap(run) > (_HOPELESS_GAP if stale else _WIDE_GAP)
        if closing and _gap(run) < _HOPELESS_GAP:
            return self.intensify * (1.0 if wide else 0.5)
        return 1 - (1 - self.intensify) ** 3 if wide else self.intensify


def _gap(run: Run) -> float:
    return (run.best_cost - run.lower_bound) / (abs(run.best_cost) or 1.0)


class _Portfolio:
    """The heuristics take turns: where the gap stays wide, any of them may be the best."""

    def __init__(self, run: Run, improver: Improver) -> None:
        self._run, self._improver = run, improver
        steps: list[tuple[Callable[[], Any], float]] = [(improver.intensify, 2.0)]
        if run.offers(Construction) and run.offers(Relaxation):
            steps.append((self._relax, 1.5))
        if run.offers(Construction) and run.offers(Selection):
            steps.append((lambda: self._ants.iterate(), 0.4))
        self._rules = Hybrid(steps=5, ants=3)
        self._turns = Turns(run, [(partial(self._take, step), part) for step, part in steps])

    @cached_property
    def _colony(self) -> Colony:
        return Colony(self._run, self._rules)

    @cached_property
    def _ascent(self) -> Ascent:
        return Ascent(self._run, self._rules)

    @cached_property
    def _ants(self) -> Colony:
        return Colony(self._run, AntColonySystem(ants=2, q0=0.7))

    def follow_relaxation(self) -> None:
        """Where steps are dear, repair each one's solution until the ascent settles.

        The tree makes one solution of many steps. If a repair costs no more than a step, that
        wastes the best starts there are, so long as the bound is close enough to be a guide.
        """
        run = self._run
        if run.done or not run.offers(Relaxation) or not _WIDE_GAP < _gap(run) < math.inf:
            return
        ascent, steps = self._ascent, 0
        while not ascent.settled and not run.done and _gap(run) > _GOOD_GAP:
            if (steps := steps + 1) > _TRIAL_STEPS and _gap(run) > _HOPELESS_GAP:
                break
            ascent.step()
            if not run.done:
                self._improver.report(*ascent.relaxation.repair())
        self._improver.deepen(0.0)  # That was search, so it earns the deeper search no time.

    def _relax(self) -> None:
        """A relaxation whose bound is far off is a poor guide, and gives up its turn."""
        if _gap(self._run) < _HOPELESS_GAP:
            self._rules.iterate(self._run, self._colony, self._ascent)
        else:
            self._improver.intensify()

    def _take(self, step: Callable[[], Any], solution: Any, _: float) -> tuple[Any, float]:
        step()
        return solution, self._run.best_cost

    def step(self) -> None:
        self._turns.take(self._run.best, self._run.best_cost)


class _Tree:
    """Best first, with dives."""

    def __init__(self, run: Run, dive: float) -> None:
        self._run, self._dive, self._branching = run, dive, run.use(Branching)
        self._order, self._held, self.expanded = itertools.count(), 0, 0
        self.dear = getattr(self._branching, "steps_per_repair", None) == 1
        self._heap: list[Entry] = []
        self._stack: list[Entry] = [(-math.inf, next(self._order), self._branching.root())]
        run.report_bound(self._branching.first_bound())

    def expand(self) -> bool:
        """Work on one node, and say whether any is left."""
        run, heap, stack = self._run, self._heap, self._stack
        if not stack:
            stack.append(heapq.heappop(heap))
            self._held -= getattr(stack[0][2], "nbytes", 1000)
        bound, _, node = stack.pop()
        self.expanded += 1
        if bound < run.best_cost:
            branch = self._branching.expand(node, run.best_cost)
            if branch.solution is None:
                run.count()
            else:
                run.report(branch.solution, branch.cost)
            bound = max(bound, branch.bound)
            children = [(bound, next(self._order), child) for child in branch.children]
            floor = heap[0][0] if heap else bound
            diving = bound - floor <= self._dive * (run.best_cost - floor)
            kept = len(children) if self._held > _MOST_BYTES else int(diving)
            stack += reversed(children[:kept])
            for entry in children[kept:]:
                heapq.heappush(heap, entry)
                self._held += getattr(entry[2], "nbytes", 1000)
        run.report_bound(min([run.best_cost, *(entry[0] for entry in (*stack, *heap[:1]))]))
        return bool(stack or heap)
