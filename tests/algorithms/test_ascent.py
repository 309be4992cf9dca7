"""The ascent keeps the pace that the relaxation asks for."""

import pytest

import mhbench
from mhbench.problems.location.exact.relaxation import SiteRelaxation


@pytest.fixture
def calls(monkeypatch):
    made = []
    for name in ("solve", "repair"):
        original = getattr(SiteRelaxation, name)

        def counted(self, *arguments, method=original):
            made.append(method.__name__[0])
            return method(self, *arguments)

        monkeypatch.setattr(SiteRelaxation, name, counted)
    return made


@pytest.mark.parametrize(
    ("problem", "spec", "start"),
    [
        ("drdrp", "lh", "srsr"),
        ("drdrp", "lh:steps=3", "sssrsssr"),
        ("drdrp", "acs-lh", "ssrssr"),
        ("drdrp", "exact", "sr" * 20),
        ("sscflp", "lh", "sssssr"),
    ],
)
def test_dear_steps_are_each_repaired(calls, problem, spec, start):
    mhbench.solve(problem, f"{problem}-hard/1", spec, evaluations=40)
    assert "".join(calls).startswith(start)


def test_exact_does_not_follow_a_relaxation_whose_steps_are_cheap(calls):
    mhbench.solve("sscflp", "sscflp-hard/1", evaluations=30)
    assert "rsr" not in "".join(calls)
