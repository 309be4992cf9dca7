"""The general search: each kind of delta, repeats, and the table of deltas."""

import itertools

import numpy as np
import pytest
from numba.core.errors import TypingError
from toy_models import Pairwise, PricedTour, Scored, Tour, cities, in_run, scored

import mhbench
from mhbench.kernels import kernel, new_stream
from mhbench.problems.encoded.moves import INSERT, KINDS, OVERTAKE, REVERSE, SWAP, Shape, draw
from mhbench.problems.encoded.search.cooling import TEMPERATURE
from mhbench.problems.encoded.search.direct import DirectWalk
from mhbench.problems.encoded.search.interactions import Survey, fill
from mhbench.problems.encoded.search.proposals import Mix, reweigh
from mhbench.problems.encoded.search.rounds import Rounds
from mhbench.problems.encoded.search.walking import Walk


def test_repeats_are_kept_by_the_referee():
    instance = scored(mhbench.Permutation(3, repeats=2))
    assert Scored().evaluate(instance, {"values": [0, 1, 2, 2, 1, 0]}) is not None
    for values in ([0, 1, 2], [0, 0, 0, 1, 2, 2]):
        with pytest.raises(mhbench.Infeasible):
            Scored().evaluate(instance, {"values": values})
    with pytest.raises(mhbench.InputError, match="repeats"):
        mhbench.Permutation(3, repeats=0)


@pytest.mark.parametrize(
    "algorithm", [None, "mmas", "ga", "alns", "sa", "tabu", "pymoo-ga", "pymoo-brkga"]
)
def test_every_algorithm_solves_a_small_space_with_repeats(algorithm):
    instance = scored(mhbench.Permutation(3, repeats=2))
    best = min(Scored.objective(x, instance) for x in itertools.permutations([0, 1, 2] * 2))
    assert mhbench.solve(Scored, instance, algorithm, evaluations=2000).objective == best


@pytest.mark.parametrize(
    "space",
    [
        *(mhbench.Permutation(n, repeats) for n, repeats in ((1, 1), (2, 1), (3, 1), (1, 3))),
        *(mhbench.Subset(n, size) for n, size in ((1, None), (3, 0), (3, 3))),
        *(mhbench.Assignment(n, choices) for n, choices in ((1, 1), (1, 4), (3, 1))),
    ],
    ids=str,
)
def test_the_smallest_spaces_and_budgets_work(space):
    for algorithm, budget in itertools.product((None, "ga", "alns", "sa", "tabu"), (1, 2, 3, 500)):
        run = mhbench.solve(Scored, scored(space), algorithm, evaluations=budget)
        assert (run.status, run.evaluations) == ("ok", budget), (algorithm, run.traceback)


class SwapPriced(Tour):
    @staticmethod
    def delta(x, d, i, j):
        y = x.copy()
        y[i], y[j] = y[j], y[i]
        return sum([d[y[k - 1], y[k]] - d[x[k - 1], x[k]] for k in range(len(x))])


@pytest.mark.parametrize("priced", [SwapPriced, PricedTour])
def test_a_delta_switches_off_no_move(priced):
    """By swaps alone, tours come out over a fifth longer. Seeds differ by about 1 %."""

    def mean_length(problem):
        runs = [mhbench.solve(problem, cities(60), evaluations=200_000, seed=s) for s in range(20)]
        return np.mean([run.objective for run in runs])

    assert mean_length(priced) <= 1.015 * mean_length(Tour)


class Unpriced(Pairwise):
    delta = None


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
def test_a_delta_switches_off_no_move_of_the_compiled_examples(algorithm):
    tours = np.round(1000 * cities(60))
    clashes = terms_of("clashes", 3, 0, places=60)
    for plain, priced, instance in (Tour, SwapPriced, tours), (Unpriced, Pairwise, clashes):
        start = mhbench.solve(plain, instance, "greedy:local_search=false")
        options = {"algorithm": algorithm, "evaluations": 20_000, "start": start}
        without, with_one = (mhbench.solve(x, instance, **options) for x in (plain, priced))
        assert with_one.objective <= 1.03 * without.objective < start.objective


@pytest.mark.parametrize("saving", [4, 100])
def test_a_delta_takes_no_time_from_the_other_kinds_of_move(saving):
    """If quick swaps crowd out reversals, a tour comes out 3 % longer with a delta than without."""
    kinds, shares = np.array([SWAP, INSERT, REVERSE]), []
    for slow in (1, saving):
        mix = Mix.new(kinds, np.where(np.arange(KINDS) == SWAP, 1.0, slow))
        mix.tried[kinds], mix.taken[kinds] = 100_000, [1200, 1500, 1800]
        reweigh(mix)
        shares.append(mix.weights * mix.effort[kinds])
    assert shares[1] == pytest.approx(shares[0], rel=0.01)
    assert shares[1].argmax() == 2


@pytest.mark.parametrize("algorithm", [None, "sa"])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("insert_delta", r"moving x\[\d+\] to place \d+"),
        ("reverse_delta", r"reversing x\[\d+\] to"),
    ],
)
def test_a_wrong_delta_of_any_kind_is_named(name, words, algorithm):
    wrong = type("Wrong", (PricedTour,), {name: staticmethod(lambda x, d, i, j: -0.5)})
    with pytest.raises(mhbench.InputError, match=rf"Wrong.{name} gives -0.5 for {words}"):
        mhbench.solve(wrong, cities(20), algorithm, evaluations=20_000)


def terms_of(style, choices, seed, places=12):
    rng = np.random.default_rng([seed, choices])
    values, shape = np.arange(choices), (places, places, choices, choices)
    edges = rng.integers(-2, 3, (places, places, 1, 1)) * 1.0
    terms = {
        "clashes": np.abs(edges) * np.eye(choices),
        "distances": edges * (np.abs(values[:, None] - values) < rng.integers(1, 3, edges.shape)),
        "tables": rng.normal(size=shape) * (edges != 0),
        "rare": 1.0 * (rng.random(shape) < 0.05),
        "none": np.zeros(shape),
    }[style]
    return {"terms": terms, "triple": 0.0}


def surveyed(instance):
    found = []
    program = Pairwise().prepare(instance)
    in_run(Pairwise, instance, lambda run: found.append(Survey(Walk(program, run)).terms()))
    return found[0]


@pytest.mark.parametrize("choices", [2, 3, 5])
@pytest.mark.parametrize("style", ["clashes", "distances", "tables", "rare", "none"])
def test_the_table_gives_the_objective_but_for_a_constant(style, choices):
    for seed in range(4):
        terms = surveyed(instance := terms_of(style, choices, seed))
        rows = np.random.default_rng(0).integers(choices, size=(30, 12))
        costs = np.empty(12 * choices)
        assert (
            np.ptp([Pairwise.objective(x, instance) - fill(terms, x, costs) for x in rows]) < 1e-9
        )


@kernel
def untypable(shape, walker, instance):
    return shape.no_such_field


def test_a_kernel_that_cannot_compile_is_not_blamed_on_the_problem():
    """The search for a table passes over the problem's faults, and would hide this one too."""
    program = Pairwise().prepare(instance := terms_of("none", 2, 0))

    def probe(run):
        with pytest.raises(TypingError, match="no_such_field"):
            Walk(program, run).call(untypable)

    in_run(Pairwise, instance, probe)


def test_a_term_in_three_variables_gets_no_table():
    assert surveyed(terms_of("clashes", 2, 0, places=5) | {"triple": 3.0}) is None


@pytest.mark.parametrize("triple", [0.0, -30.0, 30.0])
@pytest.mark.parametrize("style", ["clashes", "tables"])
def test_the_optimum_is_found_whether_or_not_a_table_fits(style, triple):
    instance = terms_of(style, 4, 1, places=6) | {"triple": triple}
    best = min(Pairwise.objective(x, instance) for x in itertools.product(range(4), repeat=6))
    run = mhbench.solve(Pairwise, instance, evaluations=100_000)
    assert (run.objective, run.notes, run.evaluations) == (pytest.approx(best), (), 100_000)


def test_a_graph_with_a_hidden_colouring_is_coloured_and_the_run_repeats():
    rng = np.random.default_rng(0)
    hidden = np.arange(100) % 8
    edges = (rng.random((100, 100)) < 0.36) & (hidden[:, None] != hidden)
    instance = {"terms": edges[:, :, None, None] * np.eye(8), "triple": 0.0}
    first, again = (mhbench.solve(Pairwise, instance, evaluations=10**7, target=0) for _ in "12")
    assert first.objective == 0
    assert (first.solution, first.evaluations) == (again.solution, again.evaluations)


def test_the_deeper_search_keeps_to_the_solution_that_it_is_given():
    def probe(run):
        search, distance = run.use(mhbench.LocalSearch), run.instance
        for _ in range(12):
            run.report(*search.intensify(np.arange(40) if run.best is None else run.best))
        found, cost = search.intensify(other := run.rng.permutation(40))
        assert run.best_cost < cost == pytest.approx(Tour.objective(found, distance))
        assert cost < Tour.objective(other, distance)

    in_run(Tour, cities(40), probe, evaluations=500_000)


class Chosen(mhbench.EncodedProblem):
    def space(self, instance):
        return mhbench.Subset(len(instance["w"]), size=instance["size"] or None)

    @staticmethod
    def objective(x, instance):
        return np.inf if instance["size"] == 0 and x[0] == x[1] == 1 else x @ instance["w"]

    @staticmethod
    def delta(x, instance, i, j):
        """A flip, whatever `j` is, and blind to what is forbidden."""
        return (1 - 2 * x[i]) * instance["w"][i]


@pytest.mark.parametrize("algorithm", [None, "ga", "alns", "sa"])
def test_a_delta_is_never_asked_for_a_move_that_changes_nothing(algorithm):
    run = mhbench.solve(Chosen, {"w": np.arange(12.0), "size": 4}, algorithm, evaluations=5000)
    assert run.objective == 6


@pytest.mark.parametrize("algorithm", [None, "alns", "sa", "tabu"])
def test_a_delta_that_is_blind_to_an_infinite_objective_leads_to_no_false_report(algorithm):
    instance = {"w": np.arange(12.0) - 12, "size": 0}
    assert mhbench.solve(Chosen, instance, algorithm, evaluations=3000).status == "ok"


@pytest.mark.parametrize("kind", [SWAP, INSERT, REVERSE, OVERTAKE])
def test_where_values_repeat_most_moves_are_short_but_swaps_are_not(kind):
    shape, rng = Shape.of(mhbench.Permutation(5, repeats=60)), np.random.default_rng(0)
    x, stream = shape.random(rng), new_stream(rng)
    moves = np.array([draw(shape, x, stream, kind) for _ in range(2000)])
    assert (moves[:, 0] == kind).all()
    assert 0 <= moves[:, 1:].min() <= moves[:, 1:].max() < 300
    far = np.mean(np.abs(moves[:, 1] - moves[:, 2]) > shape.window() / 2)
    assert far > 0.8 if kind == SWAP else 0.03 < far < 0.15


def test_a_few_repeats_make_no_move_longer():
    def mean_distance(space):
        shape, rng = Shape.of(space), np.random.default_rng(0)
        x, stream = shape.random(rng), new_stream(rng)
        return np.mean([np.ptp(draw(shape, x, stream, INSERT)[1:]) for _ in range(2000)])

    plain = mean_distance(mhbench.Permutation(200))
    for repeats in (2, 5, 8, 10, 20):
        assert mean_distance(mhbench.Permutation(200 // repeats, repeats)) < 1.1 * plain


@pytest.mark.parametrize(
    ("space", "reheated"), [(mhbench.Permutation(4, 6), True), (mhbench.Permutation(24), False)]
)
def test_only_an_annealing_with_repeats_cools_several_times(space, reheated):
    program, temperatures = Scored().prepare(instance := scored(space, size=24)), []

    def probe(run):
        walker = DirectWalk(walk := Walk(program, run))
        walker.begin(start := program.shape.random(run.rng))
        walker.guess_scales()
        (rounds := Rounds(walk, walker)).begin(start, 10**6)
        while not rounds.finished:
            rounds.advance()
            temperatures.append(walker.scales[TEMPERATURE] / rounds.working[TEMPERATURE])
        assert walker.best_cost == Scored.objective(walker.best, instance)

    in_run(Scored, instance, probe, evaluations=60_000)
    frozen = np.array(temperatures) < 0.2
    assert frozen[-1]
    assert (np.sum(frozen[:-1] & ~frozen[1:]) > 3) == reheated


def test_a_generous_time_limit_changes_nothing_in_a_run_of_evaluations():
    plain, timed = (
        mhbench.solve(PricedTour, cities(60), evaluations=50_000, time=time)
        for time in (None, 3600)
    )
    assert plain.solution == timed.solution


def test_a_delta_is_not_tried_where_there_is_no_move():
    """`reverse_delta` insists on `i < j`."""
    assert PricedTour().prepare(np.zeros((1, 1))).is_compiled
