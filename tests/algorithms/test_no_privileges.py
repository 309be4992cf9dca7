import re

from conftest import ROOT

import mhbench


def test_built_in_algorithms_use_only_what_a_plugin_can():
    files = list((ROOT / "src" / "mhbench" / "algorithms").rglob("*.py"))
    assert files
    for file in files:
        text = file.read_text()
        assert not re.search(r"run\._", text), file
        imported = re.findall(r"^from mhbench\.core\S* import (.*)", text, re.M)
        assert {name for line in imported for name in line.split(", ")} <= {
            *mhbench.__all__,
            "Array",
        }
