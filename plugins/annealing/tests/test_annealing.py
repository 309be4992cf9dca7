import pytest

import mhbench


@pytest.mark.parametrize("name", ["sa", "tabu"])
def test_keeps_the_rules(name):
    mhbench.check_plugin(name)


@pytest.mark.parametrize("name", ["sa", "tabu"])
@pytest.mark.parametrize("problem", ["uflp", "cflp", "sscflp", "drdrp"])
def test_comes_near_the_optimum(name, problem):
    run = mhbench.solve(problem, f"{problem}-small/1", name, evaluations=20_000)
    first = next(cost for _, _, cost, _ in run.trace if cost is not None)
    assert run.objective <= min(first, 1.02 * run.reference.value)


def test_is_tunable():
    tuning = mhbench.tune("sscflp", "sa", trials=3, evaluations=500, jobs=1)
    assert set(tuning.best_params) == {"heat", "cooling"}
