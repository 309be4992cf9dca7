"""Random moves one at a time, for annealing, tabu search and their like."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from mhbench.core.capabilities import Neighbourhood
from mhbench.core.run import Run
from mhbench.kernels import below, inline, kernel, new_stream, subroutine, uniform, wide
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model, Prepared, idle_cost
from mhbench.problems.location.search.assignment_search import AssignmentSearch
from mhbench.problems.location.search.construction import AntConstruction
from mhbench.problems.location.search.design import HARD, Design, adopt, move, new_design, true_cost
from mhbench.problems.location.search.relocate import NONE, Trial, new_trial, try_sites
from mhbench.problems.location.search.site_search import SiteSearch

# A move is a row (kind, first, second).
SHIFT, SWAP, SITES = range(3)


@inline
def _near_site(lists: Lists, design: Design, stream: Array, customer: int, is_open: bool) -> int:
    """Another site for the customer, open or closed as asked, and likely a cheap one."""
    found = NONE
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        site = lists.site[pair]
        if (design.depots[site].count > 0) == is_open and site != design.clients[customer].site:
            found = site
            if uniform(stream) < (0.6 if is_open else 0.2):
                break
    return found


@inline
def _draw(lists: Lists, design: Design, stream: Array, row: Array) -> None:
    customer, luck = below(stream, len(design.clients)), uniform(stream)
    site = _near_site(lists, design, stream, customer, luck >= 0.1)
    if luck < 0.1 or site == NONE:
        row[0] = SITES
        row[1] = design.clients[customer].site if luck >= 0.02 else NONE
        row[2] = site if luck < 0.08 else NONE
    elif luck < 0.55:
        row[0], row[1], row[2] = SHIFT, customer, site
    else:
        partner = design.members[site, below(stream, design.depots[site].count)]
        row[0], row[1], row[2] = SWAP, customer, partner


@subroutine
def _make(
    model: Model, lists: Lists, design: Design, trial: Trial, row: Array
) -> tuple[float, int]:
    """Make the move, and return its change in cost and the journal's length."""
    kind, first, second = row[0], row[1], row[2]
    if kind == SITES:
        if first == second:
            return np.inf, 0
        return try_sites(model, lists, design, trial, first, second)
    home = wide(design.clients[first].site)
    target = second if kind == SHIFT else wide(design.clients[second].site)
    before = design.depots[home].cost + design.depots[target].cost
    transport = model.cost[first, target] - model.cost[first, home]
    trial.journal[0, 0], trial.journal[0, 1] = first, home
    move(model, design, first, target)
    if kind == SWAP:
        transport += model.cost[second, home] - model.cost[second, target]
        trial.journal[1, 0], trial.journal[1, 1] = second, target
        move(model, design, second, home)
    delta = transport + design.depots[home].cost + design.depots[target].cost - before
    return delta if delta < 1e-30 * HARD else np.inf, 1 + (kind == SWAP)


@kernel
def price_moves(
    model: Model,
    lists: Lists,
    design: Design,
    trial: Trial,
    stream: Array,
    moves: Array,
    deltas: Array,
) -> None:
    idle = idle_cost(model, design.depots)
    for index in range(len(deltas)):
        _draw(lists, design, stream, moves[index])
        deltas[index], length = _make(model, lists, design, trial, moves[index])
        deltas[index] += idle_cost(model, design.depots) - idle
        for entry in range(length - 1, -1, -1):
            move(model, design, trial.journal[entry, 0], trial.journal[entry, 1])


@kernel
def apply_move(model: Model, lists: Lists, design: Design, trial: Trial, row: Array) -> float:
    _make(model, lists, design, trial, row)
    return true_cost(model, design)


@kernel
def take_up(model: Model, design: Design, solution: Array) -> float:
    adopt(model, design, solution, HARD)
    return true_cost(model, design)


class AssignmentMoves(Neighbourhood):
    """Shifts and swaps of customers, and now and then a site closed, opened or exchanged."""

    def __init__(self, prepared: Prepared, run: Run) -> None:
        self._prepared, self._run, self._stream = prepared, run, new_stream(run.rng)
        self._design = new_design(*prepared.shape)
        self._arrays = prepared.model, prepared.lists, self._design, new_trial(prepared.shape[0])
        self._search, self._tries = AssignmentSearch(prepared, run), 0

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            ants = AntConstruction(self._prepared, self._run)
            solution = ants.build(np.ones(ants.shape), 1, q0=0.5 if self._tries else 1.0)[0][0]
            self._search.mend(solution, self._search.used(solution))
            self._tries += 1
        return take_up(self._prepared.model, self._design, self._search.checked(solution))

    def current(self) -> Array:
        return self._design.clients["site"].copy()

    def sample(self, count: int) -> tuple[Array, Array]:
        moves, deltas = np.empty((count, 3), np.int64), np.empty(count)
        price_moves(*self._arrays, self._stream, moves, deltas)
        return moves, deltas

    def apply(self, move: Array) -> float:
        return apply_move(*self._arrays, move)

    def touches(self, move: Array) -> Sequence[Hashable]:
        kind, first, second = move.tolist()
        if kind == SITES:
            return [("site", site) for site in (first, second) if site != NONE]
        return [first] if kind == SHIFT else [first, second]


class SiteMoves(Neighbourhood):
    """A move is a row (site to close, site to open), and customers follow as is best."""

    def __init__(self, prepared: Prepared, run: Run) -> None:
        self._prepared, self._run, self._search = prepared, run, SiteSearch(prepared, run)
        self._greedy_failed = False

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            ants = AntConstruction(self._prepared, self._run)
            if self._greedy_failed:
                solution = ants.build(np.ones(ants.shape), 1, q0=0.5)[0][0]
            else:
                solution, cost = ants.greedy()
                self._greedy_failed = cost == math.inf
        return self._become(*self._search.complete(self._search.used(np.asarray(solution))))

    def _become(self, solution: Array, cost: float) -> float:
        if not math.isnan(cost):
            self._solution, self._cost, self._mask = solution, cost, self._search.used(solution)
        return self._cost

    def current(self) -> Array:
        return self._solution.copy()

    def _after(self, move: Array) -> Array:
        mask = np.append(self._mask, False)  # NONE is the index of the entry added.
        mask[move[0]], mask[move[1]] = False, True
        return mask[:-1]

    def sample(self, count: int) -> tuple[Array, Array]:
        rng, closed = self._run.rng, np.append((~self._mask).nonzero()[0], NONE)
        moves = np.column_stack(
            [rng.choice(self._mask.nonzero()[0], count), rng.choice(closed, count)]
        )
        luck = rng.random(count)
        moves[luck < 0.25, 0], moves[luck > 0.75, 1] = NONE, NONE
        deltas = np.full(count, np.inf)
        for index, row in enumerate(moves):
            if row[0] != row[1] and self._run.seconds_left > 0:
                mask = self._after(row)
                if (cost := self._search.known_cost(mask)) == -math.inf:
                    cost = self._search.serve(mask)[1]
                deltas[index] = math.inf if math.isnan(cost) else cost - self._cost
        return moves, deltas

    def apply(self, move: Array) -> float:
        return self._become(*self._search.serve(self._after(move)))

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [site for site in move.tolist() if site != NONE]
