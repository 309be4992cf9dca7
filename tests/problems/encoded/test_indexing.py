"""The quicker test of indices does what numba's own does."""

import itertools

import numba
import numpy as np
import pytest

from mhbench.kernels.reach import reach
from mhbench.problems.encoded import functions, indexing


def outcome(function, array, *arguments):
    """The result and the array afterwards, or the error."""
    array = array.copy("K") if array.flags.forc else np.repeat(array, 2, axis=-1)[..., ::2]
    try:
        result = function(array, *arguments)
    except IndexError:
        return "IndexError"
    return np.asarray(result).tolist(), array.tolist()


def read(a, i, j):
    return a[i, j]


def write(a, i, j):
    a[i, j] = i  # The value is the index as given, and not as counted from the start.
    a[-1, 0] += 1
    return 0


def by_row(a, i, j):
    a[0][j] = a[i][j]
    return a[i, 1:].sum()


GRID = np.arange(12).reshape(3, 4)
INDICES = [*range(-6, 6), -(2**63), 2**63 - 1]


@pytest.mark.parametrize("function", [read, write, by_row])
@pytest.mark.parametrize(
    "array",
    [GRID, np.asfortranarray(GRID / 4), GRID.astype(np.int32)[:, ::2], GRID[:, :0]],
    ids=["rows", "columns", "strided", "empty"],
)
def test_every_index_gives_what_numpy_gives(function, array):
    compiled = functions.compiled(function, check_bounds=True)
    for i, j in itertools.product(INDICES, repeat=2):
        assert outcome(compiled, array, i, j) == outcome(function, array, i, j), (i, j)


def store(a, i, value):
    a[i] = value
    return a[i]


@pytest.mark.parametrize(
    ("kind", "index", "value"),
    [
        (np.bool_, np.int8, 2),
        (np.int32, np.uint8, -2.7),
        (np.float32, np.int32, True),
        (np.uint8, np.uint64, 300),
        (np.complex128, np.uint32, 1.5),
    ],
)
def test_narrow_and_mixed_types_are_converted_as_numba_converts_them(kind, index, value):
    ours, usual = functions.compiled(store, True), numba.njit(boundscheck=True)(store)
    array, places = np.zeros(130, kind), np.array([0, 129, 130, 255, -1, -128]).astype(index)
    found = [outcome(ours, array, i, value) for i in places]
    assert found == [outcome(usual, array, i, value) for i in places]
    assert found[0] != "IndexError"


@pytest.mark.parametrize(("check_bounds", "tests"), [(True, 2), (False, 0)])
def test_the_quicker_test_is_the_one_compiled_in(check_bounds, tests, monkeypatch):
    made, place = [], indexing._Lower._place
    monkeypatch.setattr(indexing._Lower, "_place", lambda *x: made.append(x) or place(*x))
    assert functions.compiled(read, check_bounds)(GRID, 1, -1) == 7
    assert len(made) == tests


def test_a_change_to_the_compiler_renews_the_cache(monkeypatch):
    before = reach(functions.compiled(read, True))
    monkeypatch.setattr(functions, "_EXTENSIONS", "edited")
    assert reach(functions.compiled(read, True)) != before
