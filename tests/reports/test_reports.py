"""Every kind of report, with names chosen to break it."""

import csv
import io
import json
import shutil
import subprocess

import numpy as np
import pytest
from helpers import Off, numbers
from synthetic import results

import mhbench
from mhbench.cli.display import Display

NAMES = ["<script>alert(1)</script>", "a_b%", "=1+1", "[red]", "$\\x{^ñ 名\x1b[2J|"]


@pytest.fixture(scope="module")
def awkward():
    rng = np.random.default_rng(0)
    costs = {name: 100 + place * rng.random((12, 2)) for place, name in enumerate(NAMES)}
    costs[NAMES[0]][3, 1] = np.nan
    return results(costs, factors=True)


def test_the_page_works_offline_in_a_browser(awkward, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not installed")
    awkward.write(tmp_path / "report.html")
    address, requests, errors = (tmp_path / "report.html").as_uri(), [], []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda seen: errors.append(seen))
        page.goto(address)
        table = page.locator("table").nth(-2)
        column = table.locator("tbody td:nth-child(6)")
        before = list(map(float, column.all_inner_texts()))
        for expected in (sorted(before), sorted(before, reverse=True)):
            table.locator("th").nth(5).click()
            assert list(map(float, column.all_inner_texts())) == expected != before
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 9
        )
        assert all(name in page.inner_text("body") for name in NAMES[:4])
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert errors == []


def test_the_latex_compiles(awkward, tmp_path):
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    awkward.write(tmp_path / "report.tex")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "report.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-1500:]
    text = (tmp_path / "report.tex").read_text()
    assert r"a\_b\% & " in text
    assert r"\toprule" in text
    assert text.count(r"\includegraphics") == len(list(tmp_path.glob("report-files/*.pdf"))) == 9
    assert r"\textbf{23/24}" in text


def test_names_stay_text_in_csv_markdown_json_and_the_terminal(awkward, tmp_path):
    for suffix in ("csv", "md", "json"):
        awkward.write(tmp_path / f"report.{suffix}")
    with (tmp_path / "report.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["label"] for row in csv.DictReader(file)} == set(NAMES) - {"=1+1"} | {"'=1+1"}
    markdown = (tmp_path / "report.md").read_text()
    assert r"\<script\>" in markdown
    assert "<script>" not in markdown
    assert [
        row["algorithm"] for row in json.loads((tmp_path / "report.json").read_text())["summary"]
    ] == NAMES
    Display(shown := io.StringIO()).results(awkward, per_instance=True)
    assert "[red]" in shown.getvalue()
    assert "\x1b" not in shown.getvalue()
    assert max(map(len, shown.getvalue().splitlines())) <= 80


@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_figures(awkward, tmp_path, suffix, start):
    awkward.write(tmp_path / f"figure.{suffix}", figure=None if suffix == "svg" else "ranks")
    assert (tmp_path / f"figure.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    "costs", [{"a": [100.0]}, {"a": [np.nan], "b": [np.nan]}, {"a": [np.nan], "b": [100.0]}]
)
def test_degenerate_results_still_make_a_page(costs, tmp_path):
    results(costs).write(tmp_path / "report.html")
    assert "Summary" in (tmp_path / "report.html").read_text()


def test_iohinspector_loads_the_export(awkward, tmp_path):
    iohinspector = pytest.importorskip("iohinspector")
    awkward.write(tmp_path / "runs.ioh")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "runs.ioh"))
    frame = manager.load(monotonic=False, include_meta_data=True)
    assert frame["data_id"].n_unique() == len(awkward.runs)
    own = frame.filter((frame["algorithm_name"] == "a_b%") & (frame["function_name"] == "i2"))
    expected = [
        run.objective for run in awkward.runs if (run.label, run.instance) == ("a_b%", "i2")
    ]
    assert sorted(own.filter(own["evaluations"] == 100)["raw_y"]) == pytest.approx(sorted(expected))


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_the_table_goes_straight_into_a_data_frame(awkward, library):
    frame = pytest.importorskip(library).DataFrame(awkward.table())
    assert len(frame) == 120
    assert frame["objective"].min() == 100


def test_reports_filter_the_store_and_never_pool_budgets(tmp_path):
    for evaluations in (1, 2):
        mhbench.compare(
            numbers(3), [Off, Off(by=1)], evaluations=evaluations, jobs=1, store=tmp_path / "s.db"
        )
    assert len(mhbench.load_results(tmp_path / "s.db").statistics()) == 2
    runs = mhbench.load_results(
        tmp_path / "s.db", algorithms=["Off:by=1"], instances="n[01]", evaluations=2
    ).runs
    assert [(run.label, run.instance) for run in runs] == [("Off:by=1", "n0")] * 3 + [
        ("Off:by=1", "n1")
    ] * 3
    with pytest.raises(mhbench.InputError, match="no finished runs"):
        mhbench.load_results(tmp_path / "s.db", problem="other")
