"""The command-line contract."""

import subprocess
import sys

import pytest

RUN_KEYS = {"problem", "instance", "algorithm", "params", "seed", "status", "objective"}
RUN_KEYS |= {"lower_bound", "seconds", "evaluations", "solution"}


def test_solve_prints_a_run_as_json(cli):
    run = cli("solve drdrp miranda98/49 --algorithm acs-lh:ants=20:q0=0.8 --json").json
    assert run.keys() >= RUN_KEYS
    assert (run["algorithm"], run["params"]["ants"], run["params"]["q0"]) == ("acs-lh", 20, 0.8)
    assert set(run["solution"]["assignment"]) == {1, 2, 7, 12}


def test_solve_shows_the_design_and_the_proof(cli):
    shown = cli("solve drdrp miranda98/49").stdout
    for text in ("DC13", "quantity", "safety stock", "1,933,937.37", "proven optimal"):
        assert text in shown


def test_compare_fits_80_columns_and_marks_published_rows(cli):
    command = "compare --instances miranda98 --evaluations 2 --seeds 1"
    shown = cli(command, "--per-instance", "--output", "report.md").stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert "…" not in shown
    for text in ("LH-ACO 2008 (published)", "miranda98/98", "not independent", "Verdict:"):
        assert text in shown
    *measured, lh, hybrid = cli(command, "--json").json["summary"]
    assert [row["algorithm"] for row in measured][:6] == [
        "as",
        "acs",
        "mmas",
        "ras",
        "lh",
        "acs-lh",
    ]
    assert (lh["hits"], hybrid["hits"]) == (64, 8)
    assert (lh["mean_gap"], hybrid["mean_gap"]) == pytest.approx((0.0289, 0.0298), abs=5e-5)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve drdp miranda98/1", "(did you mean 'drdrp'?); choose from: "),
        ("solve drdp miranda98/1", "cflp, colouring, cvrp, drdrp"),
        ("solve drdrp miranda98/99", "no member '99'"),
        ("solve drdrp miranda98", "holds 98 instances"),
        ("solve uflp miranda98/1", "drdrp and uflp do not mix"),
        ("solve drdrp miranda98/1 --algorithm acs-hl", "did you mean 'acs-lh'"),
        ("solve drdrp miranda98/1 --algorithm acs:q0=2", "q0 must be a number from 0 to 1"),
        ("solve drdrp miranda98/1 --algorithm acs:antz=2", "choose from: local_search"),
        ("solve drdrp miranda98/1 --algorithm acs-lh:preset=x", "castillo2008"),
        ("solve uflp uflp-small/1 --algorithm lh:relaxation=pooled", "drdrp only"),
        ("solve drdrp miranda98/1 --time nan", "time must be"),
        ("solve uflp absent.txt", "no file or folder"),
        ("compare --instances miranda89", "did you mean 'miranda98'"),
        ("compare --instances miranda98 --seeds 0", "seeds must be"),
        ("compare --instances miranda98 --output report.docx", ".html"),
        ("compare --instances .", "--problem"),
        ("report --output report.html", "no store"),
        ("tune drdrp mip", "no parameter"),
    ],
)
def test_bad_usage_gets_one_line(cli, command, message):
    done = cli(command, status=2)
    [line] = [line for line in done.stderr.splitlines() if not line.startswith("Compiling")]
    assert message in line
    assert done.stdout == ""


def test_help_imports_nothing_heavy():
    script = "import sys, mhbench.cli.main; print({'numpy', 'numba', 'optuna'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_core_imports_no_problem_and_no_algorithm():
    script = """
import sys, mhbench
for name in set(mhbench.__all__) - {"AntAlgorithm", "EncodedProblem", "Generation", "Trails"}:
    getattr(mhbench, name)
print([name for name in sys.modules if name.startswith(("mhbench.problems", "mhbench.algorithms"))])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
