import pytest

import mhbench


def test_keeps_the_rules():
    mhbench.check_plugin("alns-package")


@pytest.mark.parametrize("problem", ["uflp", "cflp", "sscflp", "drdrp"])
def test_comes_near_the_optimum(problem):
    run = mhbench.solve(problem, f"{problem}-small/1", "alns-package", evaluations=2000)
    assert run.evaluations == 2000
    assert run.objective <= 1.01 * run.reference.value
