"""The workbook and the map that a planner takes to a meeting."""

import itertools

import numpy as np
import openpyxl
import pytest
from conftest import CASES
from matplotlib.figure import Figure

import mhbench
from mhbench.reading.scripts import find_problem

SITES = "name,x,y,fixed_cost,capacity,handling_cost\nHarbour Road Distribution,0,0,1000.5,40,2\nB,9,0,5000,40,0\nC,9,9,1,40,0\n"
CUSTOMERS = "name,x,y,demand,current_site\nP,3,4,10,B\nQ,0,1,20,Harbour Road Distribution\n"


def test_the_workbook_has_the_figures_with_formats_and_widths(cli, tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "customers.csv").write_text(CUSTOMERS)
    tables = cli("solve sscflp . --close C --output out/d.xlsx --json").json["tables"]
    book, home = openpyxl.load_workbook(tmp_path / "out/d.xlsx"), "Harbour Road Distribution"
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert rows["Assignments"] == [("P", home, 1, 10, 5, 5), ("Q", home, 1, 20, 1, 1)]
    assert rows["Open sites"] == [(home, 2, 30, 40, 1066.5, 0.75)]
    assert rows["Site costs"][0][1:] == pytest.approx((1000.5, 6, 60, 1066.5, 35.55, 70 / 30, 5))
    assert rows["Closed sites"] == [
        ("B", "not chosen", "yes", 5000, 40),
        ("C", "ruled out", "no", 1, 40),
    ]
    assert [row[:2] for row in rows["Demand by distance"]] == [
        (1, 20),
        (2, 20),
        (3, 20),
        (4, 20),
        (5, 30),
    ]
    assert rows["Moves"] == [("P", "B", home, 10, pytest.approx(52**0.5), 5)]
    assert rows["Against today"][-1][1] == pytest.approx(6000.5 + 40 + 1 + 52**0.5)
    opened = book["Open sites"]
    assert [cell.number_format for cell in opened[2][2:]] == ["#,##0", "#,##0", "#,##0.00", "0.0%"]
    assert opened.column_dimensions["A"].width > len(home)
    assert [table["title"] for table in tables] == book.sheetnames[:-2]
    assert tables[1]["rows"] == [list(rows["Open sites"][0])]


def drawn(suite):
    run, figure = (
        mhbench.solve("uflp", suite, evaluations=20),
        Figure((8, 6.5), layout="compressed"),
    )
    find_problem("uflp")[1].draw(suite.cases[0].instance, run.solution, axes := figure.subplots())
    figure.draw_without_rendering()
    return axes


def crowd(count):
    x, y = np.random.default_rng(0).normal(size=(2, count)) ** 3
    names = [f"Depot $number {k}$" for k in range(count)]
    sites = {"name": names, "x": x, "y": y, "fixed_cost": [1] * count, "must_open": ["yes"] * count}
    return {
        "sites": sites,
        "customers": {"x": x, "y": y + 0.1, "demand": np.arange(1.0, count + 1) * 50},
    }


@pytest.mark.parametrize(
    ("given", "opened", "least"),
    [(CASES / "sheets/plot-labels-overlap/net", 3, 3), (crowd(8), 8, 8), (crowd(70), 70, 15)],
)
def test_labels_do_not_overprint_and_those_left_out_are_counted(given, opened, least):
    texts = drawn(mhbench.load(given, "uflp")).texts
    names = [text for text in texts if not text.get_text().startswith("Not named")]
    boxes = [text.get_window_extent() for text in names]
    assert len(names) >= least
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    assert len(names) == opened or f": {opened - len(names)} open site" in texts[-1].get_text()


def test_a_customers_area_is_in_proportion_to_its_demand():
    areas = drawn(mhbench.load(crowd(8), "uflp")).collections[1].get_sizes()
    assert areas / areas[0] == pytest.approx(range(1, 9))


def test_a_design_that_serves_nobody_is_still_shown(cli, tmp_path):
    cli("template cflp net")
    (tmp_path / "net/sites.csv").write_text(
        "name,fixed_cost,capacity\nNorth,9,9\nSouth,9,9\nEast,9,9\n"
    )
    assert "unserved" in cli("solve cflp net --unserved-cost 0 --output d.xlsx --plot d.png").stdout
    assert (tmp_path / "d.png").stat().st_size > 5000
