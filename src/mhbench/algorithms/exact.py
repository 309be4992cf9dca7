"""Branch and bound."""

import heapq
import itertools
import math
from typing import Any

from mhbench.algorithms.improver import Improver, Searching
from mhbench.core.capabilities import Branching, Construction
from mhbench.core.params import param
from mhbench.core.run import Run

_MOST_BYTES = 200_000_000
"""With this much in open nodes, the search goes depth first, which needs no more."""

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
        improver, tree = Improver(run, self), run.use(Branching)
        if run.offers(Construction):
            improver.report(*run.use(Construction).greedy())
        order = itertools.count()
        heap: list[Entry] = []
        stack: list[Entry] = [(-math.inf, next(order), tree.root())]
        held = 0
        while not run.done:
            if not stack:
                stack.append(heapq.heappop(heap))
                held -= getattr(stack[0][2], "nbytes", 1000)
            bound, _, node = stack.pop()
            if bound < run.best_cost:
                branch = tree.expand(node, run.best_cost)
                if branch.solution is None:
                    run.count()
                else:
                    run.report(branch.solution, branch.cost)
                bound = max(bound, branch.bound)
                children = [(bound, next(order), child) for child in branch.children]
                floor = heap[0][0] if heap else bound
                diving = bound - floor <= self.dive * (run.best_cost - floor)
                kept = len(children) if held > _MOST_BYTES else int(diving)
                stack += reversed(children[:kept])
                for entry in children[kept:]:
                    heapq.heappush(heap, entry)
                    held += getattr(entry[2], "nbytes", 1000)
            run.report_bound(min([run.best_cost, *(entry[0] for entry in (*stack, *heap[:1]))]))
            if not stack and not heap:
                return
            improver.deepen()
