"""Bounds that a problem gives to every run, and optima at or near zero."""

import io

import pytest
from matplotlib.figure import Figure

import mhbench
from mhbench.analysis.anytime import expected_effort
from mhbench.analysis.bounds import proved_a_bound
from mhbench.analysis.comparison import Comparison
from mhbench.analysis.stored import make_record
from mhbench.cli.display import Display
from mhbench.core.budget import Budget
from mhbench.core.referee import PreparedInstance, execute
from mhbench.reports import figures, tables
from mhbench.reports.anytime_figures import AnytimeFigures
from mhbench.reports.result_set import comparisons_in
from mhbench.running.provenance import provenance


class Value(mhbench.Problem):
    def __init__(self, bound=None, direction="minimize"):
        self.bound, self.direction = bound, direction

    def evaluate(self, instance, solution):
        return solution["values"][0]

    def bound_before_any_search(self, instance):
        return self.bound


def steps(*values):
    """Reports each number as a solution, and what is in each list as a bound."""

    def search(run):
        for value in values:
            run.report_bound(*value) if isinstance(value, list) else run.report([value])

    return search


def compared(problem, searches, optimum=None):
    """Refereed runs on two instances, in this process."""
    budget, known = Budget(evaluations=10), None if optimum is None else mhbench.Reference(optimum)
    cases = {x: mhbench.Case(x, 0, reference=known, factors={"size": ord(x)}) for x in "xy"}
    about = {x: {"name": x, "label": x, "params": {}, "swept": []} for x in searches}
    comparison = Comparison("", "p", "s", True, budget, "", cases, about, [])
    for label, search in searches.items():
        outcome = execute(PreparedInstance(problem, 0), search, 0, budget)
        comparison.runs += [
            make_record("p", case, about[label], 0, budget, outcome, provenance())
            for case in cases.values()
        ]
    return comparisons_in(mhbench.Results([comparison]))[0]


def column(grid, title):
    return [row[grid.header.index(title)] for row in grid.rows]


def drawn(comparison, name):
    [drawing] = [
        x for x in figures.drawings(mhbench.Results([comparison]), comparison) if x.name == name
    ]
    drawing.draw(figure := Figure())
    return figure.axes


@pytest.mark.parametrize(
    ("given", "values", "proved"),
    [
        (5, (9, 8), False),
        (5, ([4], 9, [5]), False),
        (5, (), False),
        (5, (9, 5), False),
        (5, ([6], 9), True),
        (5, (9, [6], 8), True),
        (None, (9, [6]), True),
        (None, (9,), False),
    ],
)
def test_a_given_bound_is_told_from_a_proved_one(given, values, proved):
    run = mhbench.solve(Value(given), 0, steps(*values))
    assert proved_a_bound(run) is proved
    Display(shown := io.StringIO()).run(run, [])
    assert ("the problem's own" in shown.getvalue()) is bool(given and values and not proved)


def test_a_maximised_objective_is_treated_alike():
    runs = [mhbench.solve(Value(9, "maximize"), 0, steps(5, *x)) for x in ([6], [[-8]])]
    assert list(map(proved_a_bound, runs)) == [False, True]


def test_nobody_is_credited_with_the_bound_that_all_were_given():
    found = compared(Value(2), {"good": steps(8), "poor": steps(10)})
    grid = tables.summary(found)
    assert [(x.text, x.best) for x in column(grid, "Duality gap %")] == [
        ("(75.0)", False),
        ("(80.0)", False),
    ]
    assert [x.text for x in column(grid, "Mean excess %")] == ["0.000", "25.0"]
    assert "The problem gives runs a bound" in grid.note
    assert [len(drawn(found, name)) for name in ("convergence", "gaps", "factors")] == [1, 1, 2]


def test_one_that_improves_on_it_is():
    found = compared(Value(2), {"good": steps(8), "prover": steps(10, [6])})
    gaps = column(tables.summary(found), "Duality gap %")
    assert [cell.text for cell in gaps] == ["(25.0)", "40.0"]
    assert [len(axes.lines) for axes in drawn(found, "convergence")] == [2, 1]


@pytest.mark.parametrize("optimum", [0.0, -462.09, 1000.0])
def test_a_near_miss_is_a_miss_everywhere(optimum):
    near = optimum + (5e-8 * abs(optimum) or 5e-11)
    found = compared(Value(), {"hit": steps(near, optimum), "near": steps(near)}, optimum)
    assert [x.text for x in column(tables.summary(found), "Reached best")] == ["2/2", "0/2"]
    assert [expected_effort(found, x, 0.0) for x in ("hit", "near")] == [(2, 2), (float("inf"), 0)]
    curves = AnytimeFigures(found, ["hit", "near"], None)._curves
    assert [bool(curves[x][0][0, -1] > 0) for x in ("hit", "near")] == [False, True]


def test_excess_over_a_base_near_zero_comes_with_a_warning():
    searches = {"close": steps(2e-6), "far": steps(4e6)}
    found = compared(Value(), searches)
    assert column(tables.summary(found), "Mean excess %")[1].text == "2.0e+14"
    assert "the best found is tiny" in " ".join(found.assessment["warnings"])
    assert "tiny" not in " ".join(compared(Value(), searches, 0.0).assessment["warnings"])
