"""What a problem can offer to algorithms.

A solution is a one-dimensional array whose meaning is the problem's own: of integers, or in a
`Real` space of floats. A cost of infinity marks an infeasible one. Returned arrays belong to the
caller, and arguments are never changed. Each capability is made for one run, and returns early
when its time is up.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Construction(ABC):
    """Builds solutions one decision at a time, guided by a matrix of trails.

    `run.use(Construction, visibility="static")` asks for the literature's plain visibility
    in place of the problem's best.
    """

    shape: tuple[int, int]
    """The shape of the trail matrix."""

    decisions: int
    """How many decisions make a solution."""

    @abstractmethod
    def greedy(self) -> tuple[Array, float]:
        """A quick solution that follows visibility alone, and its cost."""

    @abstractmethod
    def build(
        self,
        trails: Array,
        ants: int,
        *,
        beta: float = 2.0,
        q0: float = 0.0,
        fade: float = 0.0,
        fade_to: float = 0.0,
        within: Array | None = None,
    ) -> tuple[Array, Array]:
        """One solution a row, and their costs: at least one, fewer than `ants` if time is up.

        Each option weighs `trail * visibility ** beta`, and is picked as `kernels.choose`
        does. The trail just used then moves the share `fade` of the way to `fade_to`, in
        place. `within` is a mask from `Relaxation` or `Selection` that limits the options.
        """

    @abstractmethod
    def components(self, solutions: Array) -> Array:
        """For each row of `solutions`, a row of the flat indices of the trails that it uses."""


class LocalSearch(ABC):
    """Improves solutions. Neither method returns a worse one than it was given."""

    @abstractmethod
    def improve(self, solution: Array) -> tuple[Array, float]:
        """Descend to a local optimum."""

    def intensify(self, solution: Array) -> tuple[Array, float]:
        """One round of deeper search. It is random, so another call may find more."""
        return self.improve(solution)


class Neighbourhood(ABC):
    """Holds a current solution, and prices and applies random moves on it."""

    @abstractmethod
    def start(self, solution: Array | None = None) -> float:
        """Make a feasible `solution` current, or else a quick one, and return its cost.

        The cost is infinite if no feasible solution was found; another call tries again.
        """

    @abstractmethod
    def current(self) -> Array:
        """A copy of the current solution."""

    @abstractmethod
    def sample(self, count: int) -> tuple[Array, Array]:
        """`count` random moves, one a row, and each one's change in cost (infinite if barred)."""

    @abstractmethod
    def apply(self, move: Array) -> float:
        """Apply a move sampled from the current solution, and return the new cost."""

    @abstractmethod
    def touches(self, move: Array) -> Sequence[Hashable]:
        """What the move would change, as keys for a tabu list."""


class Crossover(ABC):
    """Breeds solutions."""

    @abstractmethod
    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        """A child, and its cost. It keeps what the parents share, and the rest is repaired.

        It is random, so another call gives another child. A parent may be infeasible.
        """


class DestroyRepair(ABC):
    """The step of a large neighbourhood search. Partial solutions stay within it."""

    destroyers: tuple[str, ...]
    """The names of its ways to choose what is taken out."""

    repairers: tuple[str, ...]
    """The names of its ways to put that back."""

    @abstractmethod
    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        """Take about `size` decisions out and put them back. Returns the result and its cost.

        `destroy` and `repair` are places in `destroyers` and `repairers`. The result may be worse
        than `solution`, and either may be infeasible.
        """

    def check_step(self, size: int, destroy: int, repair: int) -> None:
        """For `rebuild` to call: raises ValueError unless its arguments make sense."""
        for name, place, names in (
            ("destroy", destroy, self.destroyers),
            ("repair", repair, self.repairers),
        ):
            if place not in range(len(names)):
                raise ValueError(f"{name} must be a place in {names}, from 0, not {place!r}")
        if not size >= 0:
            raise ValueError(f"size must be at least 0, not {size!r}")


class Objective(ABC):
    """An encoded problem as a black box, for algorithms with operators of their own."""

    space: Any
    """A `Permutation`, a `Subset`, an `Assignment` or a `Real`."""

    function: Any
    data: Any
    """`function(x, data)` gives what `evaluate(x)` does, in a `kernel` or in `numba.njit` code.

    Pass both to that code as arguments. Nothing checks that `x` is in the space, and the caller
    reports or counts each call."""

    function_is_compiled: bool
    """Otherwise `function` still works, but calls back into Python and is no quicker than that."""

    delta: Any
    insert_delta: Any
    reverse_delta: Any
    """`delta(x, data, i, j)` and so on give changes in cost, if the problem has them compiled and
    has no violation. Otherwise they are None. Confirm a cost that comes from them."""

    @abstractmethod
    def evaluate(self, solution: Array) -> tuple[float, float]:
        """A member of the space's cost and violation. The caller reports or counts it."""

    def evaluate_many(self, rows: Array) -> tuple[Array, Array]:
        """The costs and the violations of a population, given as one solution a row.

        The harness counts the rows and keeps the best feasible one, so report none of them. Rows
        that the budget does not reach are not evaluated, and both their values are infinite.
        """
        run, values = vars(self)[RUN_OF_OBJECTIVE], np.full((2, len(rows)), np.inf)
        for place, row in enumerate(rows):
            if not run.evaluations_left or not run.seconds_left:
                if not place and not run.evaluations_left:
                    run.count(1)  # This ends a loop that has no end.
                break
            cost, violation = values[:, place] = self.evaluate(np.asarray(row))
            run.report(row, np.inf if violation > 0 else cost)
        return values[0], values[1]

    def __getattr__(self, name: str) -> Any:
        """The defaults. As attributes, they would become those of a dataclass's fields."""
        if name in ("function", "data"):
            from mhbench.core import bridge

            return bridge.data_for(self) if name == "data" else bridge.function_for(self)
        if name in ("function_is_compiled", "delta", "insert_delta", "reverse_delta"):
            return False if name == "function_is_compiled" else None
        return object.__getattribute__(self, name)  # It raises, in a property's own words if any.


RUN_OF_OBJECTIVE = "mhbench run"
"""The key under which an `Objective` is told its run. No attribute can have this name."""


class Relaxation(ABC):
    """A Lagrangian relaxation with multipliers free in sign.

    A problem with several gives its factory a parameter `kind`, which `run.use(Relaxation,
    kind=NAME)` and `lh:relaxation=NAME` set. If it is a `Literal`, other names are refused.
    """

    steps_per_repair: int = 5
    """How many calls of `solve` are worth one `repair` and descent. Set 1 where they cost alike:
    few steps then fit in a budget, so the ascent hurries and every relaxed solution is used."""

    @abstractmethod
    def start(self) -> Array:
        """Good first multipliers."""

    @abstractmethod
    def solve(self, multipliers: Array) -> tuple[float, Array]:
        """A proven lower bound (minus infinity if time ran out) and a subgradient."""

    @abstractmethod
    def selected(self) -> Array:
        """A mask of what the last `solve` opened, widened until it can hold a solution."""

    @abstractmethod
    def repair(self) -> tuple[Array, float]:
        """A solution made from the last `solve`, and its cost."""


class Selection(ABC):
    """The first level of a two-level problem: which resources a solution uses."""

    size: int
    """How many resources there are."""

    @abstractmethod
    def pick(self, trails: Array, count: int, *, beta: float = 1.0, q0: float = 0.0) -> Array:
        """A mask of `count` resources, or of as many more as a solution needs.

        They are chosen one by one, weighing `trails[resource] * visibility ** beta`.
        """

    @abstractmethod
    def used(self, solution: Array) -> Array:
        """The mask of the resources that `solution` uses."""


@dataclass(frozen=True)
class Branch:
    """What came of one node of a search tree.

    Every solution in the node that beats both `cost` and the upper bound given lies in one of
    the `children`, and costs at least `bound`. With no children, the node is closed.
    """

    bound: float
    children: Sequence[Any] = ()
    solution: Array | None = None
    cost: float = float("inf")


class Branching(ABC):
    """Splits the solutions into ever smaller sets, each with a lower bound."""

    steps_per_repair: int = Relaxation.steps_per_repair
    """As for the `Relaxation` that bounds its nodes, if the problem offers that too."""

    @abstractmethod
    def root(self) -> Any:
        """The node that holds every solution."""

    @abstractmethod
    def expand(self, node: Any, upper: float) -> Branch:
        """Bound and split `node`, given the best cost known. The likeliest child comes first."""

    def first_bound(self) -> float:
        """A lower bound that takes no time, for budgets too short to expand the root."""
        return float("-inf")


@dataclass(kw_only=True)
class MipModel(ABC):
    """Minimise `objective @ x` with `0 <= x <= upper` and `row_low <= matrix @ x <= row_high`."""

    objective: Array
    upper: Array
    integer: Array
    matrix: Any
    """A SciPy sparse array."""
    row_low: Array
    row_high: Array
    cones: Sequence[tuple[Array, Array, int, int]] = ()
    """Each `(columns, weights, a, b)` requires `weights @ x[columns] ** 2 <= x[a] * x[b]`."""

    @abstractmethod
    def decode(self, values: Array) -> tuple[Array, float]:
        """The solution that the variables' values stand for, and its true cost."""

    def values_of(self, solution: Array) -> Array | None:
        """The variables' values for a feasible solution, if the solver is to start from it."""
        return None
