"""Short names for labels that would crowd a table or a figure."""

import re
from collections import Counter

from mhbench.analysis.comparison import Comparison
from mhbench.running.default_plans import NO_LOCAL_SEARCH

_LONGEST = 16


def plain_names(comparison: Comparison) -> dict[str, str]:
    """Each label, less a remark that all of them carry and the heading makes."""
    shared = all(NO_LOCAL_SEARCH in label for label in comparison.algorithms)
    return {x: x.replace(NO_LOCAL_SEARCH, "") if shared else x for x in comparison.algorithms}


def short_names(comparison: Comparison) -> dict[str, str]:
    """A long spec becomes its algorithm's name, numbered if that alone would not identify it."""
    names = plain_names(comparison)
    long = [
        label
        for label in comparison.contestants
        if ".py:" in label or (len(names[label]) > _LONGEST and re.search("[:/]", label))
    ]
    stems = {label: _stem(label) for label in long}
    uses, numbers = Counter([*stems.values(), *names.values()]), Counter[str]()
    for label, stem in stems.items():
        name = stem
        while uses[name] > (name == stem) or (name == stem and "=" in label):
            numbers[stem] += 1
            name = f"{stem} ({numbers[stem]})"
        names[label] = name
    for label, twin in comparison.twins.items():
        if twin not in comparison.contestants:
            names[twin] = f"{names[label]} twin"
    return names


def _stem(spec: str) -> str:
    """`Mine` for `folder/my.py:Mine:a=1`, and `best` for `folder/best.toml`."""
    found = re.search(r"\.py:(\w+)|([^/\\]*)\.toml", spec)
    return ((found[1] or found[2]) if found else spec.partition(":")[0])[:_LONGEST]
