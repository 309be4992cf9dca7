"""What the tests found, in plain words."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from mhbench.analysis.cautions import harder_instances
from mhbench.analysis.comparison import Comparison
from mhbench.core.text import listing, plural
from mhbench.running.configuration import RIVALS

_NEARLY_ALL, _LEAST_P = 0.95, 1e-4
_KINDS = ("beats", "sooner", "behind", "later", "crashy", "steady", "level")


def findings(
    comparison: Comparison, report: Mapping[str, Any], names: Mapping[str, str] | None = None
) -> list[str]:
    """The verdict, a paragraph for each question. `names` says what to call a label."""
    words = _Words(comparison, report, names or {})
    paragraphs = [
        words.failures(),
        words.winner(),
        *words.rivals(),
        *words.hybrids(),
        words.twins(),
        words.change_of_winner(),
        words.published(),
        words.records(),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def in_brief(comparison: Comparison) -> str:
    """A few lines in place of a table of ties; empty if it is no such table."""
    report = comparison.assessment
    groups: dict[tuple[int, int], list[str]] = {}
    for label in report["ranks"]:
        excesses = [comparison.excess(run) for run in comparison.runs_of(label)]
        groups.setdefault((sum(x <= 0 for x in excesses), len(excesses)), []).append(label)
    most = sum(len(own) for (hits, runs), own in groups.items() if hits >= _NEARLY_ALL * runs)
    if report["failures"] or report["records"] or 2 * most <= len(report["ranks"]):
        return ""
    counts = [
        f"{listing(own, most=len(own))} in {hits:,} of {runs:,}"
        for (hits, runs), own in sorted(groups.items(), reverse=True)
    ]
    asked = f" {_Words(comparison, report, {}).winner()}" if report["baseline"] else ""
    return (
        f"With local search, the {comparison.against} is reached by {'; by '.join(counts)} runs. "
        f"Such ties say little: try {harder_instances(comparison)}.{asked}"
    )


def p_value(p: float) -> str:
    """A test by shuffling cannot tell how small a very small p-value is."""
    return f"p = {p:.2g}" if p > _LEAST_P else f"p <= {_LEAST_P:g}"


def _against(label: str, pairs: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    """The labels that `label` was tested against, by how it did."""
    groups: dict[str, list[str]] = {kind: [] for kind in _KINDS}
    for pair in pairs:
        if label in (pair["first"], pair["second"]):
            won, lost = ("beats", "behind") if pair["measure"] == "excess" else ("sooner", "later")
            kind = "level" if not pair["better"] else won if pair["better"] == label else lost
            if pair["withheld"]:
                kind = "crashy" if pair["withheld"] == label else "steady"
            groups[kind].append(pair["second" if pair["first"] == label else "first"])
    return groups


class _Words:
    def __init__(
        self, comparison: Comparison, report: Mapping[str, Any], names: Mapping[str, str]
    ) -> None:
        self._comparison, self._report, self._names = comparison, report, names
        self._labels, self._pairs = list(report["ranks"]), report["pairs"]
        self._beats = (
            "finds lower costs than" if comparison.sign > 0 else "finds higher values than"
        )

    def _list(self, labels: Iterable[str], word: str = "and") -> str:
        return listing([self._names.get(label, label) for label in labels], word=word)

    def _called(self, name: str) -> list[str]:
        return [x for x in self._labels if self._comparison.algorithms[x]["name"] == name]

    def failures(self) -> str:
        failures = self._report["failures"]
        counts = [
            f"{self._list([label])} failed in {own['failed']:,} of {plural(own['runs'], 'run')} "
            f"({', '.join(own['statuses'])})"
            for label, own in sorted(failures.items(), key=lambda x: -x[1]["failed"] / x[1]["runs"])
        ]
        if not counts:
            return ""
        charged = "A failed run counts as worse than any other, and as at least 100 % excess."
        return f"{listing(counts, most=len(counts))}. {charged}"

    def _no_evidence(self, labels: Sequence[str], between: str) -> str:
        failing = any(label in self._report["failures"] for label in labels)
        start = "Beyond those failures, there" if failing else "There"
        return f"{start} is no evidence of a difference between {between}"

    def winner(self) -> str:
        report, pairs = self._report, self._pairs
        if len(self._labels) < 2:
            alone = "There is nothing to compare: that takes two algorithms on one instance."
            return "" if report["twins"] else alone
        differ = report["omnibus"] is not None and report["omnibus"]["differ"]
        shown = [pair for pair in pairs if pair["better"] or pair["withheld"]]
        unexplained = differ and not any(pair["measure"] == "excess" for pair in shown)
        sentences = [self._overall()] if unexplained else []
        if shown or (report["baseline"] is not None and not differ):
            leader = report["baseline"] or min(self._labels, key=self._merit)
            sentences.append(self._standing(leader, with_level=not unexplained))
        elif not differ:
            tied = all(pair["measure"] != "excess" for pair in pairs)
            detail = ": they tie on cost, and are not clearly apart in time to target" * tied
            sentences.append(
                f"{self._no_evidence(self._labels, self._list(self._labels))}{detail}."
            )
        return " ".join(filter(None, sentences))

    def _merit(self, label: str) -> tuple[int, int, int]:
        count = {kind: len(others) for kind, others in _against(label, self._pairs).items()}
        wins = count["beats"] + count["sooner"] + count["steady"]
        return count["behind"] + count["later"], count["crashy"], -wins

    def _overall(self) -> str:
        """The algorithms are not all alike, though no one pair survives the correction."""
        ranks, omnibus = self._report["ranks"], self._report["omnibus"]
        facts = []
        for end, word in ((self._labels[0], "first"), (self._labels[-1], "last")):
            tied = [label for label in self._labels if ranks[label] == ranks[end]]
            if omnibus[f"always_{word}"]:
                facts.append(
                    f"{self._list(tied)} is {word} on all {omnibus['instances']} instances"
                )
            elif word == "first" and any(label in self._report["failures"] for label in tied):
                continue  # Ranks do not weigh failures.
            elif 2 * len(tied) <= len(ranks):
                facts.append(f"{self._list(tied)} rank{'s' * (len(tied) == 1)} {word}")
        baseline = self._report["baseline"]
        pair = "single pair" if baseline is None else f"pair with {self._list([baseline])}"
        return (
            f"The algorithms differ ({omnibus['test']} {p_value(omnibus['p'])})"
            f"{': ' * bool(facts)}{', and '.join(facts)}. The data are too few to show that for "
            f"any {pair}: try more {self._report['unit']}s."
        )

    def _standing(self, label: str, with_level: bool) -> str:
        name, groups = self._list([label]), _against(label, self._pairs)
        sentences = {
            "beats": f"{{0}} {self._beats} {{1}}.",
            "sooner": "{0} ties on cost with {1}, and gets there sooner.",
            "behind": "{0} is beaten by {1}.",
            "later": "{0} ties on cost with {1}, but gets there later.",
            "crashy": "{0} fails more often than {1}, so its other runs earn it no win.",
            "steady": "{0} fails less often than {1}, whose other runs therefore earn no win.",
        }
        found = [
            text.format(name, self._list(groups[kind]))
            for kind, text in sentences.items()
            if groups[kind]
        ]
        if with_level and (level := groups["level"]):
            between = f"{name} and {self._list(level, 'or')}"
            found.append(self._no_evidence([label, *level], between) + ".")
        return " ".join(found)

    def rivals(self) -> Iterable[str]:
        """Who has shown its worth: that is, who beats a simple search that learns nothing."""
        if self._report["baseline"] is not None or len(self._labels) < 3:
            return
        for rivals in map(self._called, RIVALS):
            if len(rivals) != 1 or not any(pair["better"] for pair in self._pairs):
                continue
            groups = _against(rivals[0], self._pairs)
            found = {
                "better": groups["behind"],
                "no clear difference in cost": groups["level"] + groups["sooner"] + groups["later"],
                "fails more often": groups["steady"],
                "worse": groups["beats"],
            }
            greedy = self._called("greedy")
            kept = {key: [x for x in own if x not in greedy] for key, own in found.items()}
            if parts := [f"{key}: {self._list(own)}" for key, own in kept.items() if own]:
                yield f"Against the simple rival {self._list(rivals)}, {'; '.join(parts)}."

    def hybrids(self) -> Iterable[str]:
        outcomes = {
            "beats": "beats {}",
            "sooner": "ties on cost with {} but is sooner",
            "level": "is not shown to differ from {}",
            "later": "ties on cost with {} but is later",
            "behind": "is beaten by {}",
            "crashy": "fails more often than {}",
            "steady": "fails less often than {}",
        }
        for label in self._labels:
            parts = list(map(self._called, self._comparison.algorithms[label].get("hybrid_of", ())))
            if len(self._called(self._comparison.algorithms[label]["name"])) > 1:
                continue
            groups = _against(label, self._pairs)
            clauses = [
                text.format(self._list(own))
                for kind, text in outcomes.items()
                if (own := [x for x in groups[kind] if [x] in parts])
            ]
            if clauses and all(len(part) == 1 for part in parts):
                outcome = ", and ".join(clauses)
                yield f"Against its parts, the hybrid {self._list([label])} {outcome}."

    def twins(self) -> str:
        outcomes = {
            "beats": "helps {}",
            "sooner": "only speeds up {}",
            "level": "is not shown to matter for {}",
            "later": "only slows down {}",
            "behind": "harms {}",
            "crashy": "comes with more failures for {}",
            "steady": "comes with fewer failures for {}",
        }
        twins = self._report["twins"]
        clauses = [
            text.format(self._list(own))
            for kind, text in outcomes.items()
            if (own := [x["first"] for x in twins if _against(x["first"], [x])[kind]])
        ]
        if not clauses:
            return ""
        return f"Against twins that do not learn: learning {'; it '.join(clauses)}."

    def change_of_winner(self) -> str:
        early = [stage for stage in self._report["stages"] if stage["overtaken_by"]]
        if not early:
            return ""
        leader = self._list([next(iter(early[-1]["ranks"]))])
        return (
            f"The winner depends on the budget: at {100 * early[-1]['share']:g} % of it, {leader} "
            f"ranks first and {self._beats} {self._list(early[-1]['overtaken_by'])}. "
            "By the end it is the other way round."
        )

    def published(self) -> str:
        """Means on the instances that both have. Runs with unlike budgets are not tested."""
        comparison = self._comparison
        excesses: dict[str, dict[str, float]] = {}
        for name in comparison.scored:
            for result in comparison.cases[name].published if name in comparison.targets else ():
                over = comparison.excess_of(name, result.objective, result.tolerance)
                excesses.setdefault(result.label, {})[name] = over
        ahead: dict[tuple[str, ...], list[str]] = {}
        for source, own in excesses.items():
            lower = [
                label
                for label in self._labels
                if label not in self._report["failures"]
                and all((label, name) in comparison.cells for name in own)
                and fmean(fmean(map(comparison.excess, comparison.cells[label, x])) for x in own)
                < fmean(own.values())
            ]
            ahead.setdefault(tuple(lower), []).append(source)
        clauses = [
            f"{self._list(lower)} {'have' if lower[1:] else 'has'} a lower mean excess than "
            f"{listing(sources)}"
            for lower, sources in ahead.items()
            if lower
        ]
        if not clauses:
            return ""
        return f"Against the literature, with other budgets and no test: {'; '.join(clauses)}."

    def records(self) -> str:
        if not (records := self._report["records"]):
            return ""
        each = [
            f"{x['instance']} ({x['objective']:,.10g} against {x['best_known']:,.10g}, "
            f"by {self._list([x['label']])} with seed {x['seed']})"
            for x in records
        ]
        return (
            f"The best known value is beaten on {listing(each, most=4)}. To get a solution, add "
            '--output runs.json, and read that run\'s "solution"; in Python, see Results.runs.'
        )
