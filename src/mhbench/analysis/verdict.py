"""Which algorithms differ."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mhbench.analysis import statistics
from mhbench.analysis.cautions import cautions
from mhbench.analysis.comparison import LEVEL, Comparison
from mhbench.analysis.pairs import Pair, PairTests
from mhbench.analysis.rates import by_evaluations
from mhbench.analysis.stages import stages
from mhbench.analysis.wording import findings

_ALL_PAIRS_UP_TO, _PAIRS_SHARE = 12, 0.8


def assessed(comparison: Comparison) -> Comparison:
    comparison.assessment = comparison.assessment or assess(comparison)
    return comparison


def assess(comparison: Comparison) -> dict[str, Any]:
    """Failures, ranks, tests, warnings and the verdict, as JSON data."""
    ran = [label for label in comparison.contestants if comparison.runs_of(label)]
    instances = _shared(comparison, ran)
    tests, labels = PairTests(comparison, instances), ran if instances else []
    report: dict[str, Any] = {
        "comparison": comparison.heading,
        "unit": "instance" if tests.excess.paired else "seed",
        "level": LEVEL,
        "failures": _failures(comparison),
        "omnibus": None,
        "ranks": {},
        "intervals": {label: statistics.interval(tests.excess[label]) for label in labels},
        "pairs": [],
        "baseline": comparison.baseline if comparison.baseline in labels else None,
        "stages": [],
        "by_evaluations": None,
        "tuning": comparison.tuning
        and {
            **comparison.tuning,
            "algorithms": {x: comparison.algorithms[x]["tuned"] for x in ran},
        },
        "records": [
            {key: getattr(run, key) for key in ("instance", "label", "seed", "objective")}
            | {"best_known": run.reference and run.reference.value}
            for run in comparison.records
        ],
        "warnings": cautions(comparison, ran, instances),
    }
    if len(labels) > 1:
        report["ranks"] = tests.excess.ranks(labels)
        seeds = ({len(comparison.cells[x, name]) for x in labels} for name in instances)
        equal = len(instances) == 1 or all(len(counts) == 1 for counts in seeds)
        report |= _tests(tests, list(report["ranks"]), report["baseline"], equal)
        report["stages"] = stages(comparison, labels, instances, tests, report["pairs"])
        report["by_evaluations"] = by_evaluations(comparison, labels, instances)
    report["twins"] = _twins(comparison, report["pairs"])
    return report | {"verdict": " ".join(findings(comparison, report))}


def _shared(comparison: Comparison, labels: Sequence[str]) -> list[str]:
    """The instances that count, and that all these labels ran."""
    return [x for x in comparison.scored if all((label, x) in comparison.cells for label in labels)]


def _failures(comparison: Comparison) -> dict[str, Any]:
    found = {}
    for label in comparison.algorithms:
        runs = comparison.runs_of(label)
        if statuses := Counter(run.status for run in runs if run.objective is None):
            found[label] = {"failed": statuses.total(), "runs": len(runs), "statuses": {**statuses}}
    return found


def _tests(
    tests: PairTests, ranked: list[str], baseline: str | None, equal_seeds: bool
) -> dict[str, Any]:
    """The test of all the algorithms, and those of the pairs.

    As a rule the first must find a difference before the others may. A baseline's pairs need no
    such leave, and with unequal seeds it sees too few runs to give it: the level is then shared.
    """
    if len(ranked) < 3:
        first, second = sorted(ranked, key=lambda label: label != baseline)
        return {"pairs": tests.family([(first, second)])[0]}
    table, paired = tests.excess.matched(*ranked), tests.excess.paired
    p = (statistics.friedman(np.column_stack(table)) if paired else statistics.kruskal(table))[1]
    gated = baseline is None and equal_seeds
    share, gate = (1.0, p) if gated else (_PAIRS_SHARE, 0.0)
    if baseline is not None:
        pairs, level = tests.family([(baseline, x) for x in ranked if x != baseline], (), share)
    elif len(ranked) > _ALL_PAIRS_UP_TO:
        pairs, level = tests.family([(ranked[0], x) for x in ranked[1:]], ranked, share, gate)
    else:
        pairs, level = tests.family(list(itertools.combinations(ranked, 2)), (), share, gate)
    differ = p < (level if gated else LEVEL * (1 - share))
    omnibus = {
        "test": "Friedman" if paired else "Kruskal-Wallis",
        "p": p,
        "differ": differ,
        "always_first": paired and bool((table[0] < np.array(table[1:])).all()),
        "always_last": paired and bool((table[-1] > np.array(table[:-1])).all()),
        "instances": len(table[0]) if paired else 1,
    }
    for pair in pairs:
        if pair["measure"] != "excess" and differ and pair["better"] == ranked[-1]:
            pair["better"] = None  # It is no merit to be quick to the worst costs.
    return {"pairs": pairs, "omnibus": omnibus}


def _twins(comparison: Comparison, pairs: Sequence[Pair]) -> list[Pair]:
    """Each algorithm that learns, first, against its twin. A pair is never tested twice."""
    twins = [pair for pair in comparison.twins.items() if all(map(comparison.runs_of, pair))]
    done = {frozenset((pair["first"], pair["second"])): pair for pair in pairs}
    left = [pair for pair in twins if frozenset(pair) not in done]
    if left and (instances := _shared(comparison, [label for pair in left for label in pair])):
        tested = PairTests(comparison, instances).family(left)[0]
        done |= dict(zip(map(frozenset, left), tested, strict=True))
    return [_from(pair[0], done[frozenset(pair)]) for pair in twins if frozenset(pair) in done]


def _from(label: str, pair: Pair) -> Pair:
    """The pair with `label` first."""
    if pair["first"] == label:
        return pair
    return pair | {
        "first": label,
        "second": pair["first"],
        "difference": -pair["difference"],
        "effect": -pair["effect"],
        "interval": pair["interval"] and [-end for end in pair["interval"][::-1]],
    }
