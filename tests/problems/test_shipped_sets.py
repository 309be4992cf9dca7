"""The tables of the public sets, against their source and the copies in ../shared/data."""

import csv
import gzip
import shutil

import pytest

import mhbench
from mhbench.core import registry

SETS = "taillard-flowshop fisher-thompson lawrence taillard-jobshop uchoa gset dimacs tsplib "
SETS += "delmaire holmberg yang tb1 kochetov koerkel-ghosh pmedian"


@pytest.fixture
def sources(shared, monkeypatch):
    monkeypatch.setenv("MHBENCH_DATA", str(shared))
    with (shared / "sources.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_tables_hold_every_row_of_their_source(sources):
    suites = {name: registry.load("suite", name) for name in SETS.split()}
    shipped = [(name, file) for name, suite in suites.items() for file in suite.cases.rows]
    for row, (name, file) in zip(sources, shipped, strict=True):
        assert (name, suites[name].problem) == (row["set"], row["problem"])
        assert (file.name, file.sha256, file.size) == (
            row["instance"],
            row["sha256"],
            int(row["bytes"]),
        )
        assert file.url.endswith("/{repository}/{commit}/{path}".format(**row))
        assert bool(file.reference) == bool(row["value"])
        if known := file.reference:
            assert (known.value, known.source) == (float(row["value"]), row["source"])
            assert known.proven == (row["status"] == "optimal")
            assert known.lower_bound == (float(row["lower_bound"]) if row["lower_bound"] else None)


@pytest.mark.parametrize("name", SETS.split())
def test_every_member_with_a_copy_loads_with_its_value(sources, name):
    rows = [row for row in sources if row["set"] == name and row["copy"]]
    cases = mhbench.load([f"{name}/{row['instance']}" for row in rows]).cases
    for row, case in zip(rows, cases, strict=True):
        assert case.name == f"{name}/{row['instance']}"
        assert case.reference.source
        assert not row["value"] or case.reference.value == float(row["value"])


def test_a_value_that_the_problem_knows_comes_first(sources):
    assert not registry.load("suite", "holmberg").cases.rows[0].reference.proven
    assert mhbench.load("holmberg/p1").cases[0].reference.proven


def test_a_member_takes_the_options_of_a_file(sources):
    [case] = mhbench.load("holmberg/p1", capacity=500).cases
    assert (set(case.instance.capacity), case.reference) == ({500}, None)
    [case] = mhbench.load("pmedian/pmed1", max_distance=100).cases
    assert (case.instance.max_distance, case.reference) == (100, None)
    assert mhbench.load("pmedian/pmed1", open_sites=5).cases[0].reference.value == 5819


def test_a_copy_under_any_name_gets_its_value(shared, tmp_path):
    published = (shared / "classic" / "fisher-thompson" / "ft06.txt").read_bytes()
    (tmp_path / "mine.gz").write_bytes(gzip.compress(published))
    [case] = mhbench.load(tmp_path / "mine.gz", "jobshop").cases
    assert (case.reference.value, case.notes[-1]) == (55, "recognised as fisher-thompson/ft06")


def test_a_member_that_a_users_folder_lacks_says_where_it_is_from(
    sources, shared, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "holmberg").mkdir()
    shutil.copy(shared / "holmberg" / "p3", tmp_path / "holmberg" / "p1")
    own, public = mhbench.load("holmberg/p1,holmberg/p2", "sscflp").cases
    assert (own.reference.value, public.reference.value) == (9314, 7913)
    assert "your folder holmberg has no such file" in public.notes[-1]


def test_tsplib_leaves_out_the_file_that_tsp_cannot_read():
    assert len(registry.load("suite", "tsplib").cases) == 97
    with pytest.raises(mhbench.InputError, match="leaves out linhp318: it has a fixed edge"):
        mhbench.load("tsplib/linhp318")
