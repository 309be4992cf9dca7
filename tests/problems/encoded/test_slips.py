"""A slip in a user's functions gets one line, and never a wrong `ok` or a dead interpreter."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

import mhbench

LIMIT = 3
NARROW = np.full(4, 60_000, np.int32)


class Data(NamedTuple):
    w: np.ndarray


def problem(space, objective, **members):
    members = {k: staticmethod(v) if callable(v) else v for k, v in members.items()}
    members |= {"space": lambda self, _: space, "objective": staticmethod(objective)}
    return type("P", (mhbench.EncodedProblem,), members)


def one_line(match, *arguments, **options):
    with pytest.raises(mhbench.InputError, match=match) as caught:
        mhbench.solve(*arguments, **{"evaluations": 20_000} | options)
    assert "\n" not in str(caught.value)


@numba.njit
def squares(w):
    products = np.empty_like(w)
    products[:] = w * w
    return products.sum()


def weight(x, d):
    return (x * d.w).sum()


@numba.njit
def excess(x):
    return x.sum() - LIMIT


@pytest.mark.parametrize("violation", [lambda x, d: x.sum() - LIMIT, lambda x, d: excess(x)])
def test_a_changed_global_is_not_left_compiled_in(monkeypatch, violation):
    pick = problem(mhbench.Subset(20), weight, violation=violation, direction="maximize")
    for limit, best in ((3, 57), (6, 105), (2, 39)):
        monkeypatch.setitem(globals(), "LIMIT", limit)
        run = mhbench.solve(pick, Data(np.arange(1.0, 21.0)), evaluations=5000)
        assert (run.objective, run.notes) == (best, ())


def crowded(x):
    seen = np.zeros(25)  # Too short once 25 values are zero, which no random solution has.
    seen[(x == 0).sum()] += 1
    return seen[0]


compiled_crowded = numba.njit(crowded)


@pytest.mark.parametrize(
    "objective",
    [lambda x, d: weight(x, d) + crowded(x), lambda x, d: weight(x, d) + compiled_crowded(x)],
)
def test_an_index_out_of_range_is_caught(objective):
    loads = problem(mhbench.Assignment(40, 4), objective)
    one_line(r"P.objective raised IndexError: .* at x = \[", loads, Data(np.arange(1.0, 41)))


def test_the_test_of_indices_can_be_turned_off():
    """Reading one past a row's end stays within the array, so it is harmless here."""

    def objective(x, d):
        return weight(x, Data(d.w[0])) + d.w[0, 30 * (x.sum() == 0)] * 0

    def search(run):
        run.add_note(run.use(mhbench.Objective).evaluate(np.zeros(30, int))[0])

    data = Data(np.ones((2, 30)))
    one_line("IndexError", problem(mhbench.Subset(30), objective), data, search)
    unchecked = problem(mhbench.Subset(30), objective, numba_boundscheck=False)
    assert mhbench.solve(unchecked, data, search).notes == ["0.0"]


@pytest.mark.parametrize(
    ("objective", "w"),
    [
        (lambda x, d: d.w[x[0]] * d.w[x[1]], NARROW),
        (lambda x, d: (d.w * d.w[x]).sum(), NARROW),
        (lambda x, d: np.dot(d.w, d.w[x]), NARROW),
        (lambda x, d: d.w @ d.w[x], NARROW),
        (lambda x, d: (np.asarray(d.w) * np.asarray(d.w)).sum(), NARROW),
        (lambda x, d: (np.full(2, 60_000, np.int32) ** 2).sum(), np.zeros(4)),
        (lambda x, d: squares(d.w), NARROW),
        (lambda x, d: (NARROW * NARROW[x]).sum(), np.zeros(4)),
        (lambda x, d: np.prod(d.w[x]), NARROW.astype(np.int64)),
        (lambda x, d: ((x + 70_000) ** 4).max(), np.zeros(4)),
        (lambda x, d: np.abs(d.w - d.w[::-1]).sum(), np.arange(4, dtype=np.uint8)),
    ],
)
def test_an_integer_overflow_does_not_pass_the_referee(objective, w):
    one_line("P overflows", problem(mhbench.Permutation(4), objective), Data(w), evaluations=50)


def test_the_referee_watches_any_problem_for_overflow():
    class Squares(mhbench.Problem):
        def evaluate(self, instance, solution):
            return (instance["w"] * instance["w"]).sum()

    one_line(
        "overflows in NumPy's multiply on int32", Squares, {"w": NARROW}, lambda r: r.report([0])
    )


def test_a_hash_may_wrap_round_and_narrow_integers_that_fit_are_right():
    def objective(x, d):
        mixed = np.uint64(d.w[x[0]]) * np.uint64(0x9E3779B97F4A7C15)
        return (d.w * x).sum() + (mixed == 1)

    run = mhbench.solve(problem(mhbench.Permutation(4), objective), Data(NARROW), evaluations=50)
    assert (run.objective, run.notes) == (360_000, ())


def test_compiled_and_plain_results_that_disagree_are_noted():
    """To numba, a power of whole numbers is a whole number."""
    halves = problem(mhbench.Subset(3), lambda x, d: 2 ** (-1 - int(x.sum())))
    run = mhbench.solve(halves, Data(np.zeros(1)), evaluations=100)
    assert run.objective == 1 / 16
    assert "ran as plain Python: compiled, its objective gives 0 in place of" in run.notes[0]
    late = problem(mhbench.Subset(30), lambda x, d: x.sum() + 2 ** -int(x.sum() == 0))
    run = mhbench.solve(late, Data(np.zeros(1)), evaluations=5000)
    assert run.status == "invalid"
    assert "compiled, its objective gives 0 in place of 0.5" in run.notes[0]


def test_a_mask_is_not_dropped_by_compiling():
    masked = Data(np.ma.array([1.0, 2.0, 4.0], mask=[0, 1, 0]))
    most = problem(mhbench.Subset(3), weight, direction="maximize")
    assert mhbench.solve(most, masked, evaluations=100).objective == 5


def right_delta(x, d, i, j):
    return (j - x[i]) * d.w[i]


@pytest.mark.parametrize("algorithm", ["ils", "acs", "sa", "tabu"])
@pytest.mark.parametrize(
    "delta",
    [
        lambda x, d, i, j: -right_delta(x, d, i, j),
        lambda x, d, i, j: right_delta(x, d, i, j) + 80 * (i == 50 and x[:40].sum() < 3),
    ],
    ids=["always", "seldom"],
)
def test_a_wrong_delta_is_named_with_its_move_and_both_values(delta, algorithm):
    wrong = problem(mhbench.Subset(200), weight, delta=delta, direction="maximize")
    line = r"P.delta gives -?\d+.* for (setting|swapping) x\[\d+\].*the objective changes by -?\d+"
    one_line(line, wrong, Data(np.arange(200.0) - 100), algorithm, evaluations=300_000)


@pytest.mark.parametrize("constant", [1e9 + 0.3, 1e13])
def test_a_large_constant_hides_no_wrong_delta(constant):
    wrong = problem(
        mhbench.Subset(30),
        lambda x, d: constant + x @ d["w"],
        delta=lambda x, d, i, j: (x[i] - j) * d["w"][i],
    )
    one_line("P.delta gives", wrong, {"w": np.arange(30.0)})


def test_compare_checks_a_delta_too():
    wrong = problem(mhbench.Permutation(9), weight, delta=lambda x, d, i, j: 1.0)
    with pytest.raises(mhbench.InputError, match=r"P\.delta gives 1 for swapping"):
        mhbench.compare([Data(np.arange(9.0))], ["ils"], problem=wrong, evaluations=999, jobs=1)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("algorithm", [None, "sa"])
def test_rounding_is_no_wrong_delta(kind, algorithm):
    def objective(x, d):
        return float(d.w[x == 1].sum())

    w = (np.random.default_rng(0).normal(size=60) * np.logspace(-3, 9, 60)).astype(kind)
    right = problem(mhbench.Subset(60), objective, delta=right_delta)
    run = mhbench.solve(right, Data(w), algorithm, evaluations=30_000)
    assert run.status == "ok"
    assert not [note for note in run.notes if "delta" in note]


@numba.njit("int64(float64)")
def trucks(load):
    return load / 7 + 0.999


@numba.njit
def scrambled(number):
    return ((number * 6364136223846793005 + 1442695040888963407) >> 33) & 1023


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        (lambda x, d: trucks(20.0 + x.sum()), 3),
        (lambda x, d: scrambled(5 + x.sum()), scrambled.py_func(5)),
        (lambda x, d: 1 / (1 + np.float64(10.0) ** (400 + x.sum())), 0),
    ],
)
@pytest.mark.filterwarnings("ignore:overflow")
def test_the_referee_leaves_right_code_as_its_author_wrote_it(objective, cost):
    run = mhbench.solve(problem(mhbench.Subset(3), objective), {}, lambda run: run.report([0] * 3))
    assert run.objective == cost


def test_a_compiled_helper_is_renewed_and_checked_when_plain_python_calls_it(monkeypatch):
    for limit in (1, 2):
        monkeypatch.setitem(globals(), "LIMIT", limit)
        plain = problem(mhbench.Subset(3), lambda x, d: excess(x))
        assert mhbench.solve(plain, {}, lambda run: run.report([0] * 3)).objective == -limit
    loads = problem(mhbench.Assignment(40, 4), lambda x, d: compiled_crowded(x))
    one_line("IndexError", loads, {}, lambda run: run.report([0] * 40))


def test_a_class_attribute_is_watched_for_overflow():
    class Squares(mhbench.Problem):
        w = NARROW

        def evaluate(self, instance, solution):
            return (self.w * self.w).sum()

    one_line("Squares overflows", Squares, 0, lambda run: run.report([0]))


def test_a_complex_objective_is_refused():
    one_line("must return one number", problem(mhbench.Subset(3), lambda x, d: x.sum() * 1j), {})
