"""A plugin written against release 0.1's documentation. Never edit this file.

The problem: pick one option for each item, at the least total cost.
"""

import sys
from dataclasses import dataclass

import numpy as np

import mhbench
from mhbench.kernels import below, choose, cpu_seconds, inline, kernel, new_stream, uniform


@inline
def twice(value):
    return 2 * value


@kernel
def draw(stream, weights):
    assert cpu_seconds() >= 0 and twice(uniform(stream)) < 2 and below(stream, 3) < 3
    return choose(stream, weights, len(weights), 0.0)


def price(costs, solution):
    return float(costs[np.arange(len(costs)), solution].sum())


class Builder(mhbench.Construction):
    def __init__(self, costs, run, visibility="marginal"):
        self.costs, self.stream = costs, new_stream(run.rng)
        self.shape, self.decisions = costs.shape, len(costs)

    def greedy(self):
        solution = np.zeros(self.decisions, int)
        return solution, price(self.costs, solution)

    def build(self, trails, ants, *, beta=2.0, q0=0.0, fade=0.0, fade_to=0.0, within=None):
        weights = trails / self.costs**beta
        solutions = np.array([[draw(self.stream, row) for row in weights] for _ in range(ants)])
        return solutions, np.array([price(self.costs, solution) for solution in solutions])

    def components(self, solutions):
        return solutions + self.shape[1] * np.arange(self.decisions)


class Search(mhbench.LocalSearch):
    def __init__(self, costs, run):
        self.costs = costs

    def improve(self, solution):
        solution = np.array([self.costs[0].argmin(), *solution[1:]])
        return solution, price(self.costs, solution)


class Moves(mhbench.Neighbourhood):
    def __init__(self, costs, run):
        self.costs, self.rng = costs, run.rng

    def start(self, solution=None):
        self.solution = np.zeros(len(self.costs), int) if solution is None else solution.copy()
        return price(self.costs, self.solution)

    def current(self):
        return self.solution.copy()

    def sample(self, count):
        moves = self.rng.integers(self.costs.shape, size=(count, 2))
        items, options = moves.T
        return moves, self.costs[items, options] - self.costs[items, self.solution[items]]

    def apply(self, move):
        self.solution[move[0]] = move[1]
        return price(self.costs, self.solution)

    def touches(self, move):
        return [int(move[0])]


class Relaxed(mhbench.Relaxation):
    def __init__(self, costs, run):
        self.costs = costs

    def start(self):
        return np.zeros(len(self.costs))

    def solve(self, multipliers):
        reduced = self.costs - multipliers[:, None]
        return multipliers.sum() + np.minimum(reduced, 0).sum(), 1.0 - (reduced < 0).sum(axis=1)

    def selected(self):
        return np.ones(self.costs.shape[1], bool)

    def repair(self):
        return self.costs.argmin(axis=1), float(self.costs.min(axis=1).sum())


class Columns(mhbench.Selection):
    def __init__(self, costs, run):
        self.size = costs.shape[1]

    def pick(self, trails, count, *, beta=1.0, q0=0.0):
        return np.ones(self.size, bool)

    def used(self, solution):
        return np.bincount(solution, minlength=self.size) > 0


class Tree(mhbench.Branching):
    def __init__(self, costs, run):
        self.costs = costs

    def root(self):
        return ()

    def expand(self, node, upper):
        done = len(node)
        bound = price(self.costs[:done], list(node)) + self.costs[done:].min(axis=1).sum()
        if done == len(self.costs):
            return mhbench.Branch(bound, solution=np.array(node), cost=bound)
        return mhbench.Branch(bound, [(*node, int(k)) for k in self.costs[done].argsort()])


@dataclass(kw_only=True)
class Model(mhbench.MipModel):
    costs: np.ndarray

    def decode(self, values):
        solution = values.reshape(self.costs.shape).argmax(axis=1)
        return solution, price(self.costs, solution)


def formulate(costs, run):
    from scipy import sparse

    items, options = costs.shape
    return Model(
        costs=costs,
        objective=costs.ravel(),
        upper=np.ones(costs.size),
        integer=np.ones(costs.size, bool),
        matrix=sparse.csr_array(np.kron(np.eye(items), np.ones(options))),
        row_low=np.ones(items),
        row_high=np.ones(items),
        cones=(),
    )


class Pick(mhbench.Problem):
    """Pick one option for each item."""

    interface = 1
    offers = {
        mhbench.Construction: Builder,
        mhbench.LocalSearch: Search,
        mhbench.Neighbourhood: Moves,
        mhbench.Relaxation: Relaxed,
        mhbench.Selection: Columns,
        mhbench.Branching: Tree,
        mhbench.MipModel: formulate,
    }
    default_algorithm = "exact"
    default_suite = "pick-small"
    direction = "north"  # Its own attributes are its own business.
    space = "wide"

    def evaluate(self, instance, solution):
        if len(solution["picks"]) != len(instance):
            raise mhbench.Infeasible("each item needs an option")
        return sum(row[pick] for row, pick in zip(instance, solution["picks"], strict=True))

    def example(self):
        return generate(0)

    def read(self, path, rate=1.0):
        try:
            return mhbench.Case(path.name, (rate * np.loadtxt(path)).tolist(), notes=["as rows"])
        except ValueError as error:
            raise mhbench.InputError(f"{path} is not a table of numbers") from error

    def prepare(self, instance):
        return np.array(instance, dtype=float)

    def encode(self, prepared, solution):
        return {"picks": solution.tolist()}

    def export(self, instance):
        return {"costs": instance}

    def why_infeasible(self, instance):
        return None if instance[0] else "there is no option"

    def describe(self, instance, solution):
        return [mhbench.Table("Picks", ["item", "pick"], list(enumerate(solution["picks"])), True)]

    def draw(self, instance, solution, axes):
        axes.plot(solution["picks"])

    def template(self):
        return [mhbench.Table("costs", ["a", "b"], [[1, 2]])]


def generate(seed):
    return np.random.default_rng(seed).integers(1, 50, (4, 3)).tolist()


def small():
    cases = []
    for seed in range(1, 7):
        best = float(sum(map(min, generate(seed))))
        cases.append(
            mhbench.Case(
                str(seed),
                generate(seed),
                reference=mhbench.Reference(best, proven=True, source="sums", tolerance=0.0),
                factors={"seed": seed},
                published=[mhbench.Published("Paper", best + 1, lower_bound=0.0, tolerance=0.1)],
            )
        )
    options = {"description": "Six", "seconds": 0.02, "independent": True, "interface": 1}
    return mhbench.Suite("pick-small", "pick", cases, **options)


class Threshold(mhbench.Algorithm):
    """Takes any move that is not much worse."""

    needs = (mhbench.Neighbourhood,)
    presets = {"loose": {"slack": 0.1}}
    slack: float = mhbench.param(0.01, low=1e-5, high=0.2, log=True, tune=(1e-3, 0.1), help="Room")
    rule: str = mhbench.param("a", choices=("a", "b"))
    extra: int = mhbench.param(1, low=1, high=3, when={"rule": "b"})
    quiet: bool = mhbench.param(True, tune=False)

    def warm_up(self):
        assert "numpy" in sys.modules

    def solve(self, run):
        assert run.offers(mhbench.Neighbourhood) and run.best is None and run.seed >= 0
        moves = run.use(mhbench.Neighbourhood)
        cost = run.report(moves.current(), cost) if (cost := moves.start()) else cost
        run.report_bound(0.0)
        while not run.done:
            assert run.seconds >= 0 and run.seconds_left >= 0 and run.evaluations_left > 0
            assert run.evaluations > 0 and run.lower_bound <= run.best_cost
            [move], [delta] = moves.sample(1)
            assert moves.touches(move) is not None
            if delta < self.slack * cost * (1 - run.progress) * run.rng.random():
                cost = moves.apply(move)
                run.report(moves.current(), cost, evaluations=1)
            else:
                run.count(1)


def nearest(run):
    """A plain function, on the documented fields of a location instance."""
    network = run.instance
    assert network.cost.shape == (network.sites, network.customers)
    assert (len(network.fixed_cost), len(network.demand)) == network.cost.shape
    assert network.capacity is None
    if (stock := network.inventory) is not None:
        assert stock.z_alpha > 0 and stock.z_beta > 0 and len(stock.variance) == network.customers
        for name in ("holding_cost", "order_cost", "inbound_cost", "lead_time", "max_order"):
            assert getattr(stock, name).shape == stock.inventory_capacity.shape
    run.report({"assignment": network.cost.argmin(axis=0).tolist()})
