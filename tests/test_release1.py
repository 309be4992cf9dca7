import subprocess
import sys

from conftest import ROOT


def test_a_program_written_against_the_first_release_still_works(tmp_path):
    program = ROOT / "tests" / "release1" / "program.py"
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
