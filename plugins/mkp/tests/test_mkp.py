import pytest

import mhbench

TWO = "2  3 2 0  6 5 4  3 2 2  1 2 2  4 4   1 1 0  7  2  1"


def test_keeps_the_rules():
    mhbench.check_plugin("mkp")


def test_a_file_holds_several_problems(tmp_path):
    (tmp_path / "k.txt").write_text(TWO)
    assert len(mhbench.load(tmp_path / "k.txt", "mkp").cases) == 2
    runs = [mhbench.solve("mkp", tmp_path / "k.txt" / k, evaluations=500) for k in "01"]
    assert [(run.objective, run.solution["values"]) for run in runs] == [(9, [0, 1, 1]), (0, [0])]
    (tmp_path / "k.txt").write_text(TWO[:-2])
    with pytest.raises(mhbench.InputError, match="cut short in problem 1"):
        mhbench.load(tmp_path / "k.txt", "mkp")
