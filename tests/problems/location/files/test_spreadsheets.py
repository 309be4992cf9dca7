"""A planner's own files, as they are really saved."""

import csv
import random

import numpy as np
import openpyxl
import pytest

import mhbench
from mhbench.problems.location.suites.known import DATA
from mhbench.reading.workbook import sources_in

FILES = {
    "sites": "name,x,y,fixed_cost,capacity\nKöln,0,0,1500.5,20\n=Süd,3,4,2000,20\n",
    "customers": "name,x,y,demand\nA,0,4,15\nB,3,0,10\n",
    "costs": "customer,Köln,=Süd\nA,1,2\nB,,4\n",
}


def write(folder, encoding="utf-8", **changes):
    for name, text in (FILES | changes).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def load(folder, problem="sscflp", **options):
    return mhbench.load(folder, problem, **options).cases[0].instance


def assert_read(network):
    assert network.site_names == ("Köln", "=Süd")
    assert network.fixed_cost.tolist() == [1500.5, 2000]
    assert network.cost.tolist() == [[1, np.inf], [2, 4]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert_read(load(write(tmp_path, encoding)))


@pytest.mark.parametrize(
    "changes",
    [
        {"sites": "name;fixed_cost;capacity\r\nKöln;1.500,50;20\r\n=Süd;2.000;20\r\n"},
        {"sites": 'name,fixed_cost,capacity\nKöln,"1,500.50",20\n=Süd,"2,000",20\n'},
        {
            "sites": "sep=;\nName;Fixed Cost (€);CAPACITY;Note\nKöln;1\xa0500,5;20;x\n;;;\n =Süd ;2000;20;\n"
        },
        {
            "sites": "Our sites, 2026\n\nname\tfixed-cost\tcapacity\nKöln\t1500.5\t20\n\n=Süd\t2e3\t20"
        },
        {"costs": ",=SÜD,note,köln\nB,4,far,\nA,2,,1\n"},
        {"costs": "site,B,A\n=Süd,4,2\nKöln,,1\n"},
    ],
)
def test_other_ways_to_save_the_same_tables(tmp_path, changes):
    assert_read(load(write(tmp_path, **changes)))


def test_an_ambiguous_number_is_not_guessed(tmp_path):
    write(tmp_path, sites="name;fixed_cost;capacity\nKöln;1.500;20\n=Süd;2000;20\n")
    with pytest.raises(mhbench.InputError, match=r"sites.csv, row 2: .*1.5 or 1500.*--decimal"):
        load(tmp_path)
    assert load(tmp_path, decimal="comma").fixed_cost[0] == 1500


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": "name,fixed_cost\nKöln,1\n"}, "sites.csv, row 1: missing column 'capacity'"),
        (
            {"customers": "name,demand\nA,1\n\nA,2\n"},
            "customers.csv, row 4: duplicate customer name 'A'",
        ),
        ({"customers": "name,demand\nA,1\nB,-2\n"}, "row 3: demand is negative"),
        (
            {"customers": "name,demand\nA,NaN\nB,2\n"},
            "row 2: demand is 'NaN', which is not a number",
        ),
        ({"customers": "name,demand\nA,1,5\nB,2\n"}, "row 2: 3 cells under 2 headers"),
        ({"customers": "name,demand\nA,1\nB"}, "row 3: demand is empty"),
        ({"customers": "name,demand\nA,1\nB,2\nTotal:,3\n"}, "row 4: .* a row of totals"),
        ({"customers": None}, "no customers.csv"),
        ({"costs": "customer,Köln,=Süd\nA,1,2\nB,3"}, "costs.csv, row 3: .*cut short"),
        ({"costs": "customer,Köln,=Süd\nA,1,2\n"}, "no row for 'B'"),
        ({"costs": "customer,Köln,=Süd\nA,1,2\nZ,1,2\n"}, "row 3: there is no customer called 'Z'"),
        ({"costs": "customer,Köln\nA,1\nB,2\n"}, "missing column '=Süd'"),
        ({"costs": None, "customers": "name,demand\nA,1\n"}, "missing columns x and y"),
        ({"sites": "name,fixed_cost,capacity\n" + "s,1,1\n" * 10_001}, "size limit"),
    ],
)
def test_bad_sheets_name_the_file_row_and_cause(tmp_path, changes, message):
    with pytest.raises(mhbench.InputError, match=message):
        load(write(tmp_path, **changes))


def test_positions_that_only_a_plot_needs_may_be_unreadable(tmp_path):
    write(tmp_path, customers="name,x,y,demand\nA,n/a,4,15\nB,3,0,10\n")
    case = mhbench.load(tmp_path, "sscflp").cases[0]
    assert_read(case.instance)
    assert "row 2: x is 'n/a'" in case.notes[0]


def test_costs_from_positions(tmp_path):
    assert load(write(tmp_path, costs=None), rate=2).cost.tolist() == [[8, 6], [6, 8]]
    assert load(tmp_path, unit_rate=1).cost.tolist() == [[60, 30], [45, 40]]
    write(
        tmp_path,
        costs=None,
        sites="name,lat,lon,fixed_cost\nS,0,0,1\n",
        customers="name,Latitude,Longitude\nPole,90,7\nEast,0,1\n",
    )
    assert load(tmp_path, "uflp").cost[0] == pytest.approx([10_007.6, 111.2], abs=0.05)


def test_the_miranda_folder_and_service_levels():
    assert mhbench.solve("drdrp", DATA / "miranda").objective == pytest.approx(
        1_894_186.26, abs=0.005
    )
    stock = load(DATA / "miranda", "drdrp", service_level=0.975, z_beta=1).inventory
    assert (stock.z_alpha, stock.z_beta) == pytest.approx((1.96, 1), abs=1e-3)


def test_mutated_sheets_never_crash_the_reader(tmp_path):
    draw, refused = random.Random(0), 0
    for _ in range(800):
        name = draw.choice(list(FILES))
        text, place = FILES[name], draw.randrange(len(FILES[name]))
        text = (
            text[:place]
            + draw.choice(['"', ",", ";", "\n", "\0", "-", "1e999", "", "名"])
            + text[place + draw.choice([0, 1, 9, 99]) :]
        )
        try:
            load(write(tmp_path, **{name: text}))
        except mhbench.InputError as error:
            assert error.__cause__ is None, error
            refused += 1
    assert 300 < refused < 800


@pytest.mark.parametrize("problem", ["uflp", "cflp", "sscflp", "drdrp"])
def test_templates_solve_alike_as_csv_and_xlsx(tmp_path, problem):
    from mhbench.reading.scripts import find_problem
    from mhbench.reports.spreadsheet import write_template

    paths = [tmp_path / "folder", tmp_path / "book.xlsx"]
    for path in paths:
        write_template(path, find_problem(problem)[1].template())
        with pytest.raises(mhbench.InputError, match="already exists"):
            write_template(path, find_problem(problem)[1].template())
    first, second = (mhbench.solve(problem, path) for path in paths)
    assert first.status == "ok"
    assert first.objective == second.objective


def test_a_formula_with_no_saved_value_is_not_taken_for_a_blank(cli, tmp_path):
    cli("template uflp book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book["costs"]["B2"] = "=1+1"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(mhbench.InputError, match="sheet costs, row 2: North is '=1\\+1'"):
        load(tmp_path / "book.xlsx", "uflp")


def test_designs_are_written_with_names_that_stay_text(cli, tmp_path):
    write(tmp_path)
    cli("solve sscflp . --output out/design.xlsx --plot out/design.png")
    cell = openpyxl.load_workbook(tmp_path / "out/design.xlsx")["Assignments"]["B3"]
    assert (cell.value, cell.data_type) == ("=Süd", "s")
    assert (tmp_path / "out/design.png").read_bytes().startswith(b"\x89PNG")
    cli("solve sscflp . --output design.csv")
    with (tmp_path / "design.csv").open(encoding="utf-8-sig") as file:
        assert [row["site"] for row in csv.DictReader(file)] == ["Köln", "'=Süd"]
    assert "part of the input" in cli("solve sscflp . --output sites.csv", status=2).stderr


def test_empty_formatted_rows_never_reach_the_parser(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 3001):
        book.active.cell(row, 1, "kept" if row in (2, 7) else None).number_format = "0.00"
    book.save(tmp_path / "padded.xlsx")
    [source] = sources_in(tmp_path / "padded.xlsx", None, [], most_cells=10)
    assert [(number, list(cells)) for number, cells in source.rows(",")] == [
        (2, ["kept"]),
        (7, ["kept"]),
    ]
