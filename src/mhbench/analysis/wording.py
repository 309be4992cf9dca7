"""What the tests found, in plain words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mhbench.analysis.comparison import Comparison
from mhbench.analysis.statistics import LEVEL
from mhbench.core.text import listing


def in_words(comparison: Comparison, report: Mapping[str, Any], excess: Mapping[str, Any]) -> str:
    labels, pairs = list(report["ranks"]), report["pairs"]
    better = "finds lower costs than" if comparison.sign > 0 else "finds higher values than"
    if report["baseline"] is not None:
        return _standing(report["baseline"], pairs, better)
    sentences = []
    differ = report["omnibus"] is not None and report["omnibus"]["p"] < LEVEL
    if differ and not any(pair["better"] and pair["measure"] == "excess" for pair in pairs):
        sentences.append(_overall(report, excess))
    if any(pair["better"] for pair in pairs):

        def losses_and_wins(label: str) -> tuple[int, int]:
            own = [p["better"] for p in pairs if label in (p["first"], p["second"]) and p["better"]]
            return sum(winner != label for winner in own), -own.count(label)

        leader = min(labels, key=losses_and_wins)
        sentences += [_standing(leader, pairs, better), _control(comparison, labels, pairs)]
    elif not differ:
        tied = all(pair["measure"] != "excess" for pair in pairs)
        detail = ": they tie on cost, and are not clearly apart in time to target" if tied else ""
        sentences.append(f"There is no evidence of a difference between {listing(labels)}{detail}.")
    return " ".join(filter(None, sentences))


def _overall(report: Mapping[str, Any], excess: Mapping[str, Any]) -> str:
    """The algorithms are not all alike, though no one pair survives the correction."""
    first, *_, last = labels = list(report["ranks"])
    ranks = report["ranks"]
    ends = (
        ([x for x in labels if ranks[x] == ranks[end]], word)
        for end, word in ((first, "first"), (last, "last"))
    )
    facts = [
        f"{listing(tied)} rank{'s' * (len(tied) == 1)} {word}"
        for tied, word in ends
        if 2 * len(tied) <= len(labels)
    ]
    if report["unit"] == "instance":
        table = np.array([excess[label] for label in labels])
        always = f"on all {table.shape[1]} instances"
        facts = [f"{last} is last {always}"] * bool((table[-1] > table[:-1]).all()) or facts
        facts += [f"{first} is first {always}"] * bool((table[0] < table[1:]).all())
    return (
        f"The algorithms differ ({report['omnibus']['test']} p = {report['omnibus']['p']:.2g}): "
        f"{', and '.join(facts)}. No single pair survives the correction for so many pairs; "
        "--baseline tests one algorithm against the rest, with more power."
    )


def _against(label: str, pairs: list[dict[str, Any]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {k: [] for k in ("beats", "sooner", "behind", "later", "level")}
    for pair in pairs:
        if label in (pair["first"], pair["second"]):
            won, lost = ("beats", "behind") if pair["measure"] == "excess" else ("sooner", "later")
            kind = "level" if not pair["better"] else won if pair["better"] == label else lost
            groups[kind].append(pair["second" if pair["first"] == label else "first"])
    return groups


def _standing(label: str, pairs: list[dict[str, Any]], better: str) -> str:
    sentences = {
        "beats": f"{{}} {better} {{}}.",
        "sooner": "{} ties on cost with {}, and gets there sooner.",
        "behind": "{} is beaten by {}.",
        "later": "{} ties on cost with {}, but gets there later.",
        "level": "There is no evidence of a difference between {} and {}.",
    }
    return " ".join(
        sentences[kind].format(label, listing(others, word="or" if kind == "level" else "and"))
        for kind, others in _against(label, pairs).items()
        if others
    )


def _control(comparison: Comparison, labels: list[str], pairs: list[dict[str, Any]]) -> str:
    """Who has shown its worth: that is, who beats the search that learns nothing."""
    names = {label: comparison.algorithms[label]["name"] for label in labels}
    controls = [label for label in labels if names[label] == "restarts"]
    if len(controls) != 1 or len(labels) < 3:
        return ""
    groups = _against(controls[0], pairs)
    found = {
        "better": groups["behind"],
        "no clear difference in cost": groups["level"] + groups["sooner"] + groups["later"],
        "worse": groups["beats"],
    }
    kept = {key: [x for x in value if names[x] != "greedy"] for key, value in found.items()}
    parts = [f"{key}: {listing(value)}" for key, value in kept.items() if value]
    return f"Against the control {controls[0]}, {'; '.join(parts)}." if parts else ""
