"""Runs the manual's examples, a page at a time and in order, in a scratch folder.

Blocks marked `sh` and `python` are run. A comment on the line above a block can say
`file: NAME`, to have it saved under that name instead, or `not run`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import mhbench

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (.*?) -->\n)?```(\w*)\n((?s:.*?))```")


def examples(page):
    return [
        (note, language, code)
        for note, language, code in BLOCK.findall(page.read_text())
        if note.startswith("file: ") or (language in ("sh", "python") and note != "not run")
    ]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for note, language, code in examples(page):
        if note:
            (tmp_path / note.removeprefix("file: ")).write_text(code)
            continue
        (tmp_path / "example.py").write_text(code)
        command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "example.py"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, code + done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_names_the_whole_public_interface():
    text = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in mhbench.__all__ if f"`{name}" not in text] == []
