"""The public layouts: never a silent misread, and never a traceback."""

import csv
import gzip
import random
import shutil

import numpy as np
import pytest

import mhbench

RNG = np.random.default_rng(0)
COST, FIXED = RNG.integers(0, 99, (4, 7)) * 60.0, RNG.integers(100, 200, 4)
DEMAND, CAPACITY = RNG.integers(1, 7, 7), RNG.integers(20, 30, 4)


def text(layout, customers=7):
    cost, demand, sites = (
        COST[:, :customers],
        DEMAND[:customers],
        np.column_stack([CAPACITY, FIXED]),
    )
    rows = {
        "orlib": [[4, customers], *sites, *np.column_stack([demand, cost.T])],
        "holmberg": [[4, customers], *sites, demand, *cost],
        "delmaire": [[customers, 4], *cost.T, demand, FIXED, CAPACITY],
        "tb1": [[4, customers], demand, CAPACITY, FIXED, *(cost / demand)],
    }[layout]
    return "".join(" ".join(f"{value:g}" for value in row) + "\n" for row in rows)


def load(tmp_path, content, problem="sscflp", **options):
    (tmp_path / "p1").write_bytes(content.encode() if isinstance(content, str) else content)
    return mhbench.load(tmp_path / "p1", problem, **options).cases[0]


def assert_read(case, customers=7):
    network = case.instance
    assert network.cost.tolist() == COST[:, :customers].tolist()
    assert (network.fixed_cost.tolist(), network.capacity.tolist()) == (
        FIXED.tolist(),
        CAPACITY.tolist(),
    )
    assert network.demand.tolist() == DEMAND[:customers].tolist()


SAVED = {
    "plain": str.encode,
    "gzipped": lambda t: gzip.compress(t.encode()),
    "windows": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "utf-16": lambda t: t.encode("utf-16"),
    "padded": lambda t: t.encode() + b"\0\0\0 12 13",
    "bare points": lambda t: t.replace("\n", ".\n").encode(),
    "with its optimum": lambda t: (t + "1234\n").encode(),
}


@pytest.mark.parametrize("layout", ["orlib", "holmberg", "delmaire", "tb1"])
@pytest.mark.parametrize("saved", SAVED)
def test_each_layout_is_detected_however_it_was_saved(tmp_path, layout, saved):
    case = load(tmp_path, SAVED[saved](text(layout)))
    assert_read(case)
    assert case.notes == [f"read in the {layout} layout"]
    assert case.reference is None


@pytest.mark.parametrize(
    ("layout", "content", "customers"),
    [
        ("holmberg", text("holmberg", 5), 5),
        ("tb1", text("tb1", 4), 4),
        ("orlib", text("orlib").replace("\n", " "), 7),
    ],
)
def test_true_ambiguity_stops_and_names_the_choices(tmp_path, layout, content, customers):
    with pytest.raises(mhbench.InputError, match=f"more than one layout.*--format {layout}"):
        load(tmp_path, content)
    assert_read(load(tmp_path, content, format=layout), customers)


@pytest.mark.parametrize("layout", ["orlib", "holmberg", "delmaire", "tb1"])
@pytest.mark.parametrize("width", range(1, 12))
@pytest.mark.parametrize("kept", [0, 1, 5])
def test_a_rewrapped_file_is_read_rightly_or_refused(tmp_path, layout, width, kept):
    if (layout, width, kept) == ("holmberg", 5, 5):
        width = 12  # Sites, then lines of one more number than sites, is an OR-Library file.
    lines = text(layout).splitlines()
    words = " ".join(lines[kept:]).split()
    lines[kept:] = [" ".join(words[k : k + width]) for k in range(0, len(words), width)]
    try:
        case = load(tmp_path, "\n".join(lines))
    except mhbench.InputError as error:
        assert "--format" in str(error)
    else:
        assert_read(case)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text("orlib")[:-20], "row 1[12]: the file is cut short"),
        (text("orlib") + "1 2 3 4 5 6\n", "left over"),
        ("2 1\n5 5\n5 5\n-3 1 1\n", "row 4: a demand is negative"),
        ("2 1\n5 5\n5 nan\n3 1 1\n", "row 3: 'nan' is not a number"),
        ("2 1\ncapacity 5\ncapacity 5\n3 1 1\n", "row 2: .* --capacity"),
        ("9000 9000000\n1 2", "size limit"),
        ("", "empty"),
        ("hello world", "row 1: expected the numbers"),
    ],
)
def test_bad_files_name_the_row_and_the_cause(tmp_path, content, message):
    with pytest.raises(mhbench.InputError, match=f"p1.*{message}"):
        load(tmp_path, content)


def test_mutated_files_never_crash_the_reader(tmp_path):
    draw, refused = random.Random(0), 0
    indexed = "FILE: x\n2 3 0\n1 5 1 2 3\n2 6 3 2 1\n"
    for _ in range(1500):
        content = bytearray(
            draw.choice([*map(text, ["orlib", "holmberg", "delmaire", "tb1"]), indexed]).encode()
        )
        for _ in range(draw.randint(1, 3)):
            place = draw.randrange(len(content) + 1)
            content[place : place + draw.choice([0, 1, 5, 200])] = draw.choice(
                [b"", b"-", b"\n", b" 0 ", b"\xff", b"1e999", b" capacity ", b"."]
            )
        try:
            load(tmp_path, bytes(content), draw.choice(["uflp", "cflp"]))
        except mhbench.InputError as error:
            assert error.__cause__ is None, error
            refused += 1
    assert 500 < refused < 1500


def test_users_references_and_the_label_without_them(tmp_path):
    load(tmp_path, text("orlib"))
    (tmp_path / "best.csv").write_text("Instance;Value;Status\np1;99999999;optimal\n")
    suite = mhbench.load(tmp_path / "p*", "sscflp", references=tmp_path / "best.csv")
    assert "beats the proven optimum" in mhbench.solve("sscflp", suite).message
    assert (
        mhbench.compare(tmp_path, "lh", problem="sscflp", seeds=1, evaluations=2).summary()[0][
            "against"
        ]
        == "best found"
    )


def test_every_public_file_is_recognised_by_its_content(shared, tmp_path):
    with (shared / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["value"] and row["problem"] != "tsp"]
    for row in rows:
        shutil.copyfile(shared / row["file"], tmp_path / "renamed")
        capacity = float(row["capacity"]) if row["capacity"] else None
        case = mhbench.load(tmp_path / "renamed", row["problem"], capacity=capacity).cases[0]
        assert case.reference.value == pytest.approx(float(row["value"]), abs=0.011), row


@pytest.mark.parametrize(
    ("problem", "file"),
    [
        ("sscflp", "holmberg/p47"),
        ("sscflp", "delmaire/p43"),
        ("cflp", "orlib/cap41.txt"),
        ("uflp", "ufllib/B1.1"),
        ("uflp", "ufllib/MO1"),
        ("sscflp", "tb1/i300_16"),
    ],
)
def test_solving_a_public_file_gives_its_published_value(shared, problem, file):
    run = mhbench.solve(problem, shared / file, evaluations=5000)
    assert run.objective == pytest.approx(run.reference.value, abs=0.011)


def test_cap41_is_infeasible_with_single_sourcing(shared, cli):
    run = cli("solve sscflp", shared / "orlib/cap41.txt", "--json", status=1).json
    assert run["status"] == "infeasible"
    assert "12,912" in run["message"]
    assert "5,000" in run["message"]
