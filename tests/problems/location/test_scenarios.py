"""Handling, closing, scaling, coverage, unserved demand and today's network, in any combination.

The oracle works on the planner's own tables, and shares nothing with the reduction or the referee.
"""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from networks import PROBLEMS
from scipy.optimize import linprog

import mhbench
from mhbench.reading.scripts import find_problem

INF, Z = math.inf, 1.64
STORE = {"holding_cost": 3, "order_cost": 30, "inbound_cost": 2, "lead_time": 2, "max_order": 20}


class Question:
    """Small whole numbers, so that there are ties, zeros and loads that meet a capacity exactly."""

    def __init__(self, problem, seed):
        rng = np.random.default_rng([seed, PROBLEMS.index(problem), 2])
        self.problem, m, n = problem, int(rng.integers(2, 5)), int(rng.integers(2, 6))
        self.m, self.n, self.names = m, n, list("ABCD"[:m])

        def maybe(share=0.5):
            return rng.random() < share

        self.demand = rng.integers(0, 5, n) * 5.0
        self.scale = float(rng.choice([1.2, 0.5, 2, 1.1])) if maybe() else 1.0
        self.cost = np.where(rng.random((m, n)) < 0.1, INF, rng.integers(0, 60, (m, n)))
        self.distance = rng.integers(0, 9, (m, n)) * 1.0
        self.sites = {"name": self.names, "fixed_cost": rng.integers(0, 6, m) * 20}
        self.customers = {"name": [f"c{j}" for j in range(n)], "demand": self.demand}
        if problem in ("cflp", "sscflp"):
            self.sites["capacity"] = (rng.random((m, n)) < 0.6) @ self.demand * self.scale
        if problem == "drdrp":
            self.sites |= {
                name: rng.integers(name == "max_order", top + 1, m) for name, top in STORE.items()
            }
            self.sites["inventory_capacity"] = rng.integers(6, 30, m)
            self.customers["variance"] = rng.integers(0, 6, n)
        if maybe():
            self.sites["handling_cost"] = rng.integers(0, 4, m)
        self.price = [None] * n
        if maybe():
            self.price = [int(rng.integers(0, 9)) if maybe(0.7) else None for _ in range(n)]
            self.customers["unserved_cost"] = self.price
        self.today = rng.integers(0, m, n).tolist()
        if maybe():
            self.customers["current_site"] = [self.names[site] for site in self.today]
        order = rng.permutation(m).tolist()
        self.closed, self.kept = order[: int(maybe())], order[1 : 1 + maybe(0.3)]
        self.options = {"scale_demand": self.scale}
        self.options |= {"close": [self.names[x] for x in self.closed]}
        self.options |= {"open": ",".join(self.names[x] for x in self.kept)}
        self.cover = int(rng.integers(0, 7)) if problem != "drdrp" and maybe(0.35) else None
        self.count = (0, m)
        if self.cover is not None or maybe():
            self.count = tuple(sorted(rng.integers(1, m - len(self.closed) + 1, 2).tolist()))
            self.options |= {"open_sites": self.count, "cover_within": self.cover}
        self.reach = int(rng.integers(5, 9)) if maybe(0.25) else None
        self.options["max_distance"] = self.reach

    def load(self):
        tables = {"sites": self.sites, "customers": self.customers, "costs": self.cost}
        tables["distances"] = self.distance
        return mhbench.load(tables, self.problem, cost_rows="sites", **self.options)

    def serving(self, site, customer, ruled=True):
        """The cost of all of a demand. A site of None leaves it unserved."""
        amount = self.demand[customer] * self.scale
        if site is None:
            price = self.price[customer]
            return INF if price is None else amount * (price if self.cover is None else 1)
        far = self.distance[site, customer]
        if ruled and (self.cost[site, customer] == INF or (self.reach and far > self.reach)):
            return INF
        if self.cover is not None:
            return amount * (far > self.cover)
        handling = self.sites.get("handling_cost", [0] * self.m)[site]
        return self.cost[site, customer] * self.scale + handling * amount

    def fixed(self, opened):
        return sum(self.sites["fixed_cost"][site] for site in opened) if self.cover is None else 0

    def running(self, site, members, ruled=True):
        load = sum(self.demand[j] for j in members) * self.scale
        if "capacity" in self.sites and ruled and load > self.sites["capacity"][site] + 1e-9:
            return INF
        if self.problem != "drdrp" or not members:
            return 0.0
        own = {name: column[site] for name, column in self.sites.items()}
        variance = sum(self.customers["variance"][j] for j in members) * self.scale**2
        deviation = math.sqrt(own["lead_time"] * variance)
        room = min(own["max_order"], own["inventory_capacity"] - 2 * Z * deviation)
        if room <= 0 and ruled:
            return INF
        holding, ordering = own["holding_cost"], own["order_cost"] * load
        room = room if room > 0 else own["max_order"]
        size = min(room, math.sqrt(2 * ordering / holding)) if holding else room
        stock = holding * (size / 2 + Z * deviation) + (ordering / size if size else 0)
        return stock + own["inbound_cost"] * load

    def whole(self, assignment, ruled=True):
        total = sum(self.serving(site, j, ruled) for j, site in enumerate(assignment))
        for site in set(assignment) - {None}:
            total += self.running(site, [j for j, x in enumerate(assignment) if x == site], ruled)
        return total

    def split(self, opened):
        pairs = [(i, j) for i in (*opened, None) for j in range(self.n) if self.serving(i, j) < INF]
        if not pairs:
            return INF
        loads = [[(i == site) * self.demand[j] * self.scale for i, j in pairs] for site in opened]
        found = linprog(
            [self.serving(*pair) for pair in pairs],
            *((loads, self.sites["capacity"][list(opened)] + 1e-9) if opened else (None, None)),
            [[j == customer for _, j in pairs] for customer in range(self.n)],
            np.ones(self.n),
        )
        return found.fun if found.success else INF

    def optimum(self):
        best, free = INF, [site for site in range(self.m) if site not in self.closed]
        for size in range(self.count[0], self.count[1] + 1):
            for opened in itertools.combinations(free, size):
                if not set(self.kept) <= set(opened):
                    continue
                ways = itertools.product((*opened, None), repeat=self.n)
                cost = self.split(opened) if self.problem == "cflp" else min(map(self.whole, ways))
                best = min(best, cost + self.fixed(opened))
        return best


def tables_of(problem, suite, run):
    found = find_problem(problem)[1].describe(suite.cases[0].instance, run.solution)
    return {
        table.title: [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        for table in found
    }


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(60))
def test_every_combination_gives_the_optimum_of_the_problem_as_stated(problem, seed):
    question = Question(problem, seed)
    suite, optimum = question.load(), question.optimum()
    provers = ["exact", "exact:local_search=false"] + ["mip"] * (seed < 12)
    for algorithm in (*provers, "greedy", "acs-lh", "alns", "ga"):
        run = mhbench.solve(
            problem, suite, algorithm, evaluations=3000 if algorithm in provers else 20
        )
        where = algorithm, run.message, run.traceback
        if optimum == INF:
            assert (
                run.status in ("infeasible", "no_solution")[: 1 if algorithm in provers else 2]
            ), where
        elif algorithm in provers:
            assert (run.objective, run.lower_bound) == pytest.approx(
                (optimum,) * 2, rel=1e-5, abs=1e-5
            ), where
            _check_the_tables(question, tables_of(problem, suite, run), optimum)
        elif run.status != "no_solution":
            assert run.status == "ok", where
            assert (run.lower_bound or 0) - 1e-6 <= optimum <= run.objective + 1e-6, where


def _check_the_tables(question, tables, optimum):
    *parts, total = (row["cost"] for row in tables["Cost breakdown"])
    assert (sum(parts), total) == pytest.approx((optimum,) * 2, abs=1e-5)
    opened, closed = (
        [row["site"] for row in tables.get(x, [])] for x in ("Open sites", "Closed sites")
    )
    assert sorted(opened + closed) == question.names
    assert {question.names[site] for site in question.closed} <= set(closed)
    assert question.count[0] <= len(opened) <= question.count[1]
    served = sum(row["demand"] for row in tables["Assignments"])
    assert served == pytest.approx(question.demand.sum() * question.scale)
    if "current_site" not in question.customers:
        return
    today = dict(zip(question.customers["name"], question.customers["current_site"], strict=True))
    movers = {
        row["customer"] for row in tables["Assignments"] if row["site"] != today[row["customer"]]
    }
    assert {row["customer who moves"] for row in tables.get("Moves", [])} == movers
    before = question.whole(question.today, ruled=False) + question.fixed(set(question.today))
    if before < INF:
        row = tables["Against today"][-1]
        assert (row["today"], row["saving"]) == pytest.approx((before, before - optimum), abs=1e-5)
    else:
        assert "Against today" not in tables


NET = {
    "sites": {"name": ["A", "Leeds, North (L1)", "C"], "fixed_cost": [10, 20, 30], "capacity": [6, 12, 12], "x": [0, 10, 20], "y": [0, 0, 0]},
    "customers": {"name": ["P", "Q", "R"], "demand": [6, 6, 6], "x": [1, 11, 21], "y": [0, 0, 0]},
}  # fmt: skip


def network(problem="sscflp", customers=(), **options):
    tables = NET | {"customers": NET["customers"] | dict(customers)}
    return mhbench.load(tables, problem, **options)


def test_todays_network_is_costed_though_it_breaks_every_rule():
    suite = network(customers={"current_site": ["A"] * 3}, close="A", max_distance=15, open_sites=2)
    notes = " ".join(suite.cases[0].notes)
    assert "today's network costs 43.00" in notes
    assert "warning: today's network overloads A (18 against 6)" in notes


def test_a_customer_with_no_site_today_is_priced_or_else_named():
    today = {"current_site": ["A", None, "C"]}
    assert "today's cost leaves out Q" in " ".join(network(customers=today).cases[0].notes)
    assert "today's network costs 54.00" in network(customers=today, unserved_cost=2).cases[0].notes


@pytest.mark.parametrize("given", ["leeds, north (l1),A", ["Leeds, North (L1)", "A"]])
def test_a_name_may_hold_a_comma(given):
    run = mhbench.solve("uflp", network("uflp", close=given))
    assert (run.solution, run.objective) == ({"assignment": [2, 2, 2]}, 59)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"close": "Leeds"}, r"no site called 'Leeds' \(did you mean 'Leeds, North"),
        ({"close": "A", "open": "A"}, "--close names A, which --open"),
        ({"close": "A", "open_sites": 3}, "only 2 that are not closed"),
        ({"close": NET["sites"]["name"]}, "leaves no site"),
        ({"cover_within": 3}, "needs --open-sites"),
        ({"scale_demand": 0}, "--scale-demand must be from"),
        ({"unserved_cost": -1}, "--unserved-cost must be a number from 0"),
        ({"customers": {"current_site": ["A", "Z", "A"]}}, "row 3: there is no site called 'Z'"),
        (
            {"problem": "drdrp", "cover_within": 3, "open_sites": 1},
            "cannot hold for drdrp: it counts demand",
        ),
    ],
)
def test_what_cannot_hold_is_refused_with_the_reason(options, message):
    with pytest.raises(mhbench.InputError, match=message):
        network(**options)


def test_a_reason_for_infeasibility_speaks_of_the_planners_own_sites():
    suite = network(
        customers={"unserved_cost": [None, None, 1]}, close="C", open_sites=1, scale_demand=1.5
    )
    assert mhbench.solve("sscflp", suite).message == (
        "the total demand of 18 needs at least 2 open sites, and 1 can hold only 12, with C closed"
    )


@pytest.mark.parametrize(
    ("solution", "reason"),
    [
        ({"assignment": [1, 1, 1], "open": [0, 1]}, "A may not be open"),
        ({"assignment": [3, 1, 1]}, "P must be served"),
    ],
)
def test_the_referee_judges_by_what_the_planner_stated(solution, reason):
    suite = network("uflp", {"unserved_cost": [None, 1, 1]}, close="A")
    with pytest.raises(mhbench.Infeasible, match=reason):
        find_problem("uflp")[1].evaluate(suite.cases[0].instance, solution)


def test_an_outsiders_algorithm_needs_no_knowledge_of_the_scenario():
    def cheapest(run):
        run.report(run.instance.cost.argmin(axis=0))

    suite = network("uflp", {"unserved_cost": [1, None, None]}, close="A")
    assert mhbench.solve("uflp", suite, cheapest).objective == 6 + 20 + 1 + 30 + 1


@pytest.mark.parametrize("problem", ["uflp", "cflp", "sscflp"])
def test_in_a_coverage_design_each_customer_has_its_nearest_site(problem):
    suite = network(problem, cover_within=0.5, open_sites=3)
    run = mhbench.solve(problem, suite)
    assert run.objective == 18
    assert [row["distance"] for row in tables_of(problem, suite, run)["Assignments"]] == [1, 1, 1]


def test_an_instance_that_was_changed_in_python_is_never_solved_as_it_was():
    def dearer(**customers):
        instance = network("uflp", customers).cases[0].instance
        changed = dataclasses.replace(instance, fixed_cost=instance.fixed_cost + 100)
        return mhbench.load(changed, "uflp", open_sites=1)

    assert mhbench.solve("uflp", dearer(current_site=["A"] * 3)).objective == 141
    with pytest.raises(mhbench.InputError, match="was changed after it was read"):
        dearer(unserved_cost=[9] * 3)


def test_a_suites_member_takes_the_same_questions():
    plain = mhbench.solve("uflp", "uflp-small/1")
    site = plain.solution["assignment"][0]
    name = mhbench.load("uflp-small/1").cases[0].instance.site_name(site)
    run = mhbench.solve("uflp", mhbench.load("uflp-small/1", close=name))
    assert site not in run.solution["assignment"]
    assert (run.reference, run.objective > plain.objective, run.gap) == (
        None,
        True,
        pytest.approx(0),
    )


def test_a_sweep_says_which_sites_open_at_each_point(cli, tmp_path):
    cli("template sscflp net")
    words = "sweep sscflp net --scale-demand 0.5,1,2.5 --close East"
    runs = cli(f"{words} --json --output t.csv").json["runs"]
    assert [run["columns"].get("sites open") for run in runs] == [
        ["South"],
        ["North", "South"],
        None,
    ]
    assert '"North, South"' in (tmp_path / "t.csv").read_text()
    assert "North, South" in cli(words).stdout


@pytest.mark.parametrize(
    ("options", "costs", "last_note"),
    [
        ({"unserved_cost": [0, 1, 9]}, [0, 18, 41], "unserved demand: 0.0"),
        ({"cover_within": [1, 11], "open_sites": 1}, [12, 0], "sites open: Leeds, North (L1)"),
    ],
)
def test_a_sweep_takes_the_other_numeric_questions(options, costs, last_note):
    runs = list(mhbench.sweep("uflp", NET, jobs=1, **options).values())
    assert ([run.objective for run in runs], runs[-1].notes[-1]) == (costs, last_note)
