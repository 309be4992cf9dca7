import itertools

import numpy as np
import pytest
from mhbench_qap.problem import Matrices, Qap

import mhbench


def test_keeps_the_rules():
    mhbench.check_plugin("qap")


def test_the_delta_holds_with_no_symmetry_and_a_diagonal():
    rng = np.random.default_rng(0)
    instance, x = Matrices(*rng.integers(9, size=(2, 6, 6))), rng.permutation(6)
    for i, j in itertools.permutations(range(6), 2):
        swapped = x.copy()
        swapped[[i, j]] = x[[j, i]]
        assert Qap.delta(x, instance, i, j) == Qap.objective(swapped, instance) - Qap.objective(
            x, instance
        )


def test_reads_qaplib(tmp_path):
    (tmp_path / "q.dat").write_text("2\r\n\r\n0 3\r\n1 0\r\n\r\n0 2\r\n5 0\r\n")
    assert mhbench.solve("qap", tmp_path / "q.dat", evaluations=50).objective == 11
    (tmp_path / "q.dat").write_text("2 0 3 1 0 0 2")
    with pytest.raises(mhbench.InputError, match="calls for 8 more numbers, not 6"):
        mhbench.load(tmp_path / "q.dat", "qap")
