import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
MHBENCH = [sys.executable, "-m", "mhbench"]
CASES = ROOT / "tests" / "cases"
# A background job inherits an ignored SIGINT, and would pass that on.
INTERRUPTIBLE = {"text": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}


@pytest.fixture
def shared():
    if not SHARED.exists():
        pytest.skip("the public files in ../shared/data are absent")
    return SHARED


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in a scratch folder, and checks its exit status."""

    def run(words, *arguments, status=0, **options):
        command = [*MHBENCH, *words.split(), *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr + done.stdout
        if "--json" in command and status != 2:
            done.json = json.loads(done.stdout)
        return done

    return run


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no core is left idle at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_release1.py", "test_docs.py"))
