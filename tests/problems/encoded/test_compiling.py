"""Ordinary NumPy compiles, and what does not is named with its line and a remedy."""

import inspect
import itertools

import numba
import numpy as np
import pytest

import mhbench
from mhbench.problems.encoded import ordinary_numpy  # noqa: F401

RNG = np.random.default_rng(0)
DATA = {"w": RNG.normal(size=6), "Q": RNG.integers(-9, 9, (6, 6)), "name": "left out"}
DATA |= {"a key": 2, "more": {"half": np.float32(RNG.random((6, 6)))}, "rows": [[1], [2, 3]]}
TABLE = {0: 1}


def problem(objective):
    members = {"space": lambda self, _: mhbench.Subset(6), "objective": staticmethod(objective)}
    return type("P", (mhbench.EncodedProblem,), members)


def probe(run):
    own = run.use(mhbench.Objective)
    run.add_note(own.function_is_compiled)
    own.evaluate_many(list(itertools.product((0, 1), repeat=6)))


@pytest.mark.parametrize(
    "objective",
    [
        lambda x, d: d["w"] @ x + x @ d["Q"] @ x * d["a key"],
        lambda x, d: np.dot(d["w"], x) + x.dot(d["Q"].T).dot(d["w"]) - np.matmul(x == 1, d["w"]),
        lambda x, d: (d["more"]["half"] @ d["Q"] @ x).sum() - d["w"] @ d["w"] * x[0],
        lambda x, d: float(x.any()) - 3 * float(x[0] > x[1]),
        lambda x, d: x.sum() != 2,
    ],
)
def test_products_and_dictionaries_compile(objective):
    run = mhbench.solve(problem(objective), DATA, probe)
    best = min(objective(np.array(x), DATA) for x in itertools.product((0, 1), repeat=6))
    assert (run.objective, run.notes) == (pytest.approx(float(best)), ["True"])


@pytest.mark.parametrize(
    "kinds",
    [(bool, bool), (np.int8, np.int8), (np.uint8, np.int32), (np.float32, np.int64)],
    ids=str,
)
def test_a_product_has_numpys_value_and_type(kinds):
    product = numba.njit(lambda a, b: a @ b)
    for shapes in itertools.product([(4,), (3, 4)], [(4,), (4, 2)]):
        a, b = (RNG.integers(0, 100, s).astype(k) for s, k in zip(shapes, kinds, strict=True))
        assert np.array_equal(found := product(a, b), a @ b)
        assert np.ndim(found) == 0 or found.dtype == (a @ b).dtype
    with pytest.raises(ValueError, match="shapes"):
        product(a, b[:3])


def test_an_instance_that_is_not_read_is_not_blamed(capsys):
    mhbench.solve(problem(lambda x, d: np.einsum("i,i", x, x)), {}, probe)
    assert "write it with @" in capsys.readouterr().err


def test_an_instance_that_is_not_read_need_not_be_compilable():
    assert mhbench.solve(problem(lambda x, d: x.sum()), {}, probe).notes == ["True"]


def helper(x, matrix):
    return matrix[np.ix_(x, x)].sum()


@pytest.mark.parametrize(
    ("objective", "remedy"),
    [
        (lambda x, d: helper(x, d["Q"]), "a[r][:, c]"),
        (lambda x, d: d["Q"].max(axis=0) @ x, "in place of axis="),
        (lambda x, d: sum(d["w"][i] for i in x), "round the generator"),
        (lambda x, d: d["w"][x.astype(bool)].sum(), "np.bool_"),
        (lambda x, d: d["rows"][x[0]][0], "the instance's rows is a list"),
        (lambda x, d: TABLE.get(x[0], 0), "the global TABLE is a dict"),
        (lambda x, d: d.get("w") @ x, "keys that are spelt out"),
        (lambda x, d: any(d["Q"] @ x > 3), "np.any"),
        (lambda x, d: np.linalg.norm(x - d["Q"][0]), "astype(np.float64)"),
        (lambda x, d: np.clip(x.sum() - 3, 0, None), "min and max"),
        (lambda x, d: len(inspect.getmro(int)), "loops, arrays and numbers"),
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_line_and_a_remedy(capsys, objective, remedy):
    assert mhbench.solve(problem(objective), DATA, probe).notes == ["False"]
    [said] = [line for line in capsys.readouterr().err.splitlines() if line]
    line = (
        helper.__code__.co_firstlineno + 1 if "[r]" in remedy else objective.__code__.co_firstlineno
    )
    assert f"line {line} of test_compiling.py, `" in said
    assert remedy in said.rpartition("`; ")[2]
