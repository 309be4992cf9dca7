"""The study file that repeats a comparison."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from mhbench.analysis.comparison import Comparison
from mhbench.reading.settings_file import FORMAT

_HOW = "# Save this as study.toml where the comparison was run, then: mhbench run study.toml"
_MERGE = "# These were run apart. Afterwards, mhbench report merges them.\n"
_TUNED = "# The settings are those that tuning chose, and the instances those that it left out.\n"


def study_file(comparison: Comparison) -> str:
    """Its text; empty if the comparison was of objects that no file can name."""
    if not all(plan.get("source") for plan in comparison.plans):
        texts = {plan.get("study_text", "") for plan in comparison.plans}
        return texts.pop() if len(texts) == 1 else ""
    runs = [_runs(comparison, plan) for plan in comparison.plans]
    sections = [
        _section(comparison, plan)
        for place, plan in enumerate(comparison.plans)
        if not any(
            _within(runs[place], other) and (other != runs[place] or later > place)
            for later, other in enumerate(runs)
        )
    ]
    if not sections:
        return ""
    limits = [plan["limits"] for plan in comparison.plans if plan.get("limits")]
    remarks = _HOW + "".join(limits[-1:]) + "\n"
    remarks += _MERGE * (len(sections) > 1) + _TUNED * bool(comparison.tuning)
    return remarks + tomli_w.dumps({"format": FORMAT, "compare": sections})


def _current(comparison: Comparison, plan: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    latest = {label: about["identity"] for label, about in comparison.algorithms.items()}
    return [
        about for about in plan["algorithms"] if about["identity"] == latest.get(about["label"])
    ]


def _runs(comparison: Comparison, plan: Mapping[str, Any]) -> list[set[Any]]:
    labels = {about["label"] for about in _current(comparison, plan)}
    return [labels, {case["name"] for case in plan["cases"]}, set(plan["seeds"])]


def _within(runs: list[set[Any]], other: list[set[Any]]) -> bool:
    return all(own <= others for own, others in zip(runs, other, strict=True))


def _section(comparison: Comparison, plan: Mapping[str, Any]) -> dict[str, Any]:
    source, seeds, current = plan["source"], plan["seeds"], _current(comparison, plan)
    ranked = [about for about in current if about["label"] in comparison.contestants]
    options = dict(source["options"])
    whole = len(plan["cases"]) == source["size"]  # A report's filter may have left some out.
    if not any(case["reference"] for case in plan["cases"]):
        options.pop("references", None)
    section = {
        "title": comparison.title,
        "problem": source["problem"],
        "instances": source["instances"] if whole else [case["name"] for case in plan["cases"]],
        "references": options.pop("references", None),
        **plan["budget"],
        "seeds": len(seeds) if seeds == list(range(len(seeds))) else seeds,
        "baseline": any(x["label"] == comparison.baseline for x in ranked) and comparison.baseline,
        "twins": len(ranked) < len(current),
        "options": options,
        "algorithms": [
            x["spec"] if x["label"] == x["spec"] else {"label": x["label"], "spec": x["spec"]}
            for x in ranked
        ],
    }
    return {key: value for key, value in section.items() if value or key == "target"}
