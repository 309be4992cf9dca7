"""Tables as planners have them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import CASES

import mhbench

SHEETS = CASES / "sheets"


def solved(folder, problem="uflp", **options):
    [path] = [*(SHEETS / folder).glob("net*"), *(SHEETS / folder).glob("fl_*")]
    return mhbench.solve(problem, mhbench.load(path, problem, **options), evaluations=200)


@pytest.mark.parametrize(
    ("folder", "options", "cost", "note"),
    [
        ("copied-sheet-wins", {}, 150, "not used: the table 'sites (old)' (hidden)"),
        ("square-table-transposed", {}, 130, "a row for each site"),
        ("per-unit-costs", {}, 103, "warning: costs says 'per unit', but is read as totals"),
        ("per-unit-costs", {"cost_basis": "unit"}, 229, "one unit of demand"),
        ("cost-sheet-ignored", {}, 150, "costs: from Transport costs"),
        ("thousands-dot", {}, 22, "--decimal comma makes it 12000"),
        ("thousands-dot", {"decimal": "comma"}, 960, "rules: none"),
        ("rule-columns-ignored", {"problem": "sscflp"}, 210, "min_throughput and variable_cost"),
        ("merged-cost-forbids", {}, 150, "merged cell"),
        ("sites-as-rows", {}, 135, "a row for each site"),
        ("long-cost-table", {}, 150, "a row for each pairing"),
        ("id-beside-name", {}, 150, "customers: 2"),
        ("usual-names", {}, 150, "'Fixed costs' as fixed_cost"),
        ("dollar-thousands", {}, 9507, "sites: 2"),
        ("coursera-layout", {"problem": "sscflp"}, 22.944, "coursera layout"),
        (
            "reference-voids-design",
            {"references": SHEETS / "reference-voids-design/best.csv"},
            150,
            "warning: the reference value 140",
        ),
    ],
)
def test_each_kind_of_file_is_read_right_and_says_how(folder, options, cost, note):
    run = solved(folder, **options)
    assert run.objective == pytest.approx(cost, abs=1e-3), run.message
    assert note in " ".join(run.notes)


def test_swapped_coordinates_get_a_warning():
    assert "may be swapped: the other way round, Kiel and Ulm" in " ".join(
        solved("swapped-lat-lon").notes
    )


def test_a_leftover_cost_table_is_named_as_such():
    with pytest.raises(mhbench.InputError, match=r"matches no names.*delete it to use positions"):
        solved("template-leftover-costs", "sscflp")


def test_an_overfull_group_of_customers_is_named():
    message = solved("infeasible-no-reason", "cflp").message
    assert message == "P and Q need 12, and may use only A, which holds 10"


def test_references_are_read_in_the_given_encoding():
    best = SHEETS / "legacy-encoding-no-note" / "best.csv"
    assert solved(best.parent.name, references=best, encoding="cp1251").reference.source == "План"


def folder(tmp_path, **tables):
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"))
    return tmp_path


def test_a_square_table_with_no_hint_is_a_question(tmp_path):
    net = folder(
        tmp_path, sites="name,fixed_cost|A,1|B,1", customers="name|A|B", costs=",A,B|A,0,9|B,1,0"
    )
    with pytest.raises(mhbench.InputError, match="--cost-rows sites"):
        mhbench.load(net, "uflp")
    assert mhbench.load(net, "uflp", cost_rows="sites").cases[0].instance.cost[0, 1] == 9


def test_currencies_and_words_for_no_lane(tmp_path):
    net = folder(
        tmp_path,
        plants="Plant,Opening cost|A,USD 900|B,$ -",
        stores="Store|P",
        costs="x,A,B|P,3 €,n/a",
    )
    network = mhbench.load(net, "uflp").cases[0].instance
    assert (network.fixed_cost.tolist(), network.cost.tolist()) == ([900, 0], [[3], [np.inf]])


def test_road_distances_set_costs_and_the_limit(tmp_path):
    net = folder(
        tmp_path,
        sites="name|A|B",
        customers="name,demand|P,2|Q,1",
        distances="from,to,km|A,P,5|A,Q,50|B,Q,7",
    )
    network = (
        mhbench.load(net, "uflp", unit_rate=3, max_distance=10, open_sites=2).cases[0].instance
    )
    assert network.cost.tolist() == [[30, np.inf], [np.inf, 21]]


@pytest.mark.parametrize(
    ("tables", "question"),
    [
        ({"costs": "site,customer,unit cost|A,P,2"}, "--cost-basis unit"),
        ({"costs": "site,customer,cost|A,P,2|A,P,3"}, "a second, different cost"),
        ({"matrix": "x,A|P,4"}, "name it 'costs' or 'distances'"),
        ({"rail_costs": "x,A|P,4", "road_costs": "x,A|P,5"}, "could each hold the costs"),
    ],
)
def test_two_readings_are_never_guessed_between(tmp_path, tables, question):
    net = folder(
        tmp_path, sites="name,fixed_cost,x,y|A,1,0,0", customers="name,demand,x,y|P,2,1,1", **tables
    )
    with pytest.raises(mhbench.InputError, match=question):
        mhbench.load(net, "uflp")


def test_frames_and_arrays_serve_as_sheets():
    sites = pd.DataFrame({"fixed_cost": [100, 120]}, index=["A", "B"])
    customers = pd.DataFrame({"Customer ID": [7, 8, 9], "demand": [1.0, 2.0, 3.0]})
    cost = np.array([[50, 60, 1], [20, 10, np.nan]])
    grid = pd.DataFrame(cost, index=sites.index, columns=[7, 8, 9])
    long = grid.stack().rename_axis(["site", "customer"]).reset_index(name="cost")
    inputs = [
        {"sites": sites, "customers": customers, "costs": c}
        for c in (cost, cost.T, grid, grid.T, long)
    ]
    for given in (*inputs, {"cost": cost, "fixed_cost": np.array([100, 120])}):
        assert mhbench.solve("uflp", given, evaluations=50).objective == 211


def test_the_screen_the_json_and_the_workbook_say_how_it_was_read(cli, tmp_path):
    net = SHEETS / "rule-columns-ignored" / "net"
    assert "A must be open" in cli("solve sscflp --output d.xlsx", net).stdout
    notes = cli("solve sscflp --json", net).json["notes"]
    assert "rules: A must be open" in notes
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "d.xlsx")["Input"].values][
        1:
    ] == notes


@pytest.mark.parametrize(
    ("text", "problem", "cost"),
    [
        ("3 3 1|1 2 9|2 3 4|2 1 5", "uflp", 9),  # The later length of 1-2 counts.
        ("1 8|3 2 5|1 0 0 3|2 1 1 3|3 0 9 2", "sscflp", 8),
    ],
)
def test_median_layouts_need_no_format(tmp_path, text, problem, cost):
    (tmp_path / "p").write_text(text.replace("|", "\n"))
    assert mhbench.solve(problem, tmp_path / "p", evaluations=200).objective == cost
