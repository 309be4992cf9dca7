"""Makes comparisons from what a store holds."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.core.budget import Budget
from mhbench.core.notes import Note
from mhbench.core.record import Outcome, RunRecord, record_of
from mhbench.core.referee import cross_check, doubts
from mhbench.core.suite import Case, Published, Reference
from mhbench.running.plan import run_key
from mhbench.running.store import Store


def make_record(
    problem: str,
    case: Case,
    algorithm: Mapping[str, Any],
    seed: int,
    budget: Budget,
    outcome: Outcome,
    provenance: Mapping[str, Any],
    sign: int = 1,
) -> RunRecord:
    own = [*outcome.notes, *doubts(outcome, case.reference, sign)]
    return record_of(
        outcome,
        budget,
        problem=problem,
        instance=case.name,
        algorithm=algorithm["name"],
        label=algorithm["label"],
        params=algorithm["params"],
        seed=seed,
        reference=case.reference,
        provenance=provenance,
        notes=[*case.notes, *own] if own else case.notes,
        direction="maximize" if sign < 0 else "minimize",
    )


def gather(stores: Sequence[Store], plans: Sequence[Mapping[str, Any]]) -> list[Comparison]:
    """The stored runs of `plans`, oldest plan first. Plans that can be compared are merged.

    One store keeps machines apart. Naming several asks for them together, and gets a warning.
    """
    groups: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for plan in plans:
        machine = plan["machine"] if len(stores) == 1 else ""
        key = plan["title"], plan["problem"], plan["suite"], Budget(**plan["budget"]), machine
        # What one tuning held out, another may have trained on.
        trained = (plan.get("tuning") or {}).get("instances", ())
        groups.setdefault((*key, *trained), []).append(plan)
    alike = (part for group in groups.values() for part in _by_options(group))
    parts = (part for group in alike for part in (*_by_kind_of_digest(group), *_opaque(group)))
    return [found for part in parts if (found := _merge(stores, part)).runs]


def _options(plan: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in plan.get("options", {}).items() if key != "references"}


def _by_options(plans: list[Mapping[str, Any]]) -> list[list[Mapping[str, Any]]]:
    """One file read in two ways, as with two capacities, is two instances under one name.

    A plan from an earlier release does not say how it was read. It joins any with its instances.
    """

    def digests(plan: Mapping[str, Any]) -> set[str]:
        return {case["digest"] for case in plan["cases"]}

    recorded = [plan for plan in plans if "options" in plan]
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for plan in plans:
        same = (other for other in recorded if digests(other) & digests(plan))
        known = plan if "options" in plan else next(same, plan)
        groups.setdefault(repr(sorted(_options(known).items())), []).append(plan)
    return list(groups.values())


def _by_kind_of_digest(plans: list[Mapping[str, Any]]) -> list[list[Mapping[str, Any]]]:
    """Digests of two kinds can differ for one instance, so neither replaces the other's runs."""
    kinds: dict[int, list[Mapping[str, Any]]] = {}
    for plan in plans:
        if not plan.get("opaque"):
            kinds.setdefault(plan.get("digests", 1), []).append(plan)
    if len(kinds) < 2:
        return list(kinds.values())
    latest = [{c["name"]: c["digest"] for p in own for c in p["cases"]} for own in kinds.values()]
    agree = all(latest[0].get(name, digest) == digest for name, digest in latest[-1].items())
    return [[x for x in plans if not x.get("opaque")]] if agree else list(kinds.values())


def _opaque(plans: list[Mapping[str, Any]]) -> Iterator[list[Mapping[str, Any]]]:
    """A plan whose instances could not be fingerprinted stands alone, until it is repeated."""
    for place, plan in enumerate(plans):
        if plan.get("opaque") and not any(_names(plan) <= _names(x) for x in plans[place + 1 :]):
            yield [plan]


def _names(plan: Mapping[str, Any]) -> set[Any]:
    labels = (("label", about["label"]) for about in plan["algorithms"])
    return {*labels, *(case["name"] for case in plan["cases"]), *plan["seeds"]}


def _one_label_a_twin(plans: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """A twin that one plan added and another asked for by name is one algorithm, not two."""
    latest = {about["label"]: about for plan in plans for about in plan["algorithms"]}
    asked = {about["identity"]: about for about in latest.values() if not about.get("twin_of")}

    def named(about: Mapping[str, Any]) -> Mapping[str, Any]:
        return asked.get(about["identity"], about) if about.get("twin_of") else about

    return [{**plan, "algorithms": list(map(named, plan["algorithms"]))} for plan in plans]


def _merge(stores: Sequence[Store], plans: Sequence[Mapping[str, Any]]) -> Comparison:
    """Where a name has stood for several instances or algorithms, the latest holds."""
    plans = _one_label_a_twin(plans)
    latest = plans[-1]
    cases = {case["name"]: case for plan in plans for case in plan["cases"]}
    algorithms = {about["label"]: about for plan in plans for about in plan["algorithms"]}
    # A twin is a control only for the code that it was run beside.
    algorithms = {
        label: about
        for label, about in algorithms.items()
        if about.get("twin_of") not in algorithms
        or algorithms[about["twin_of"]]["identity"] == about["learner"]
    }
    comparison = Comparison(
        **{key: latest[key] for key in ("title", "problem", "suite", "independent", "machine")},
        budget=Budget(**latest["budget"]),
        cases={name: _case(case) for name, case in cases.items()},
        algorithms=algorithms,
        commands=[],
        sign=latest.get("sign", 1),
        baseline=latest.get("baseline", ""),
        options=_options(latest),
        caveat=latest.get("caveat", ""),
        aside=all(plan.get("aside") for plan in plans),
        tuning=latest.get("tuning"),
    )
    # For each instance and label, each seed's machine.
    wanted: dict[tuple[str, str], dict[int, str]] = {}
    for plan in plans:
        current = [
            a["label"]
            for a in plan["algorithms"]
            if a["identity"] == algorithms.get(a["label"], {}).get("identity")
        ]
        same = [c["name"] for c in plan["cases"] if c["digest"] == cases[c["name"]]["digest"]]
        if current and plan["command"] not in comparison.commands:
            comparison.commands.append(plan["command"])
        if current and same:
            comparison.plans.append(plan)
        if len(stores) > 1:
            comparison.superseded |= {a["label"] for a in plan["algorithms"]} - set(current)
            comparison.superseded |= {c["name"] for c in plan["cases"]} - set(same)
        for cell in itertools.product(same, current):
            wanted.setdefault(cell, {}).update(dict.fromkeys(plan["seeds"], plan["machine"]))
    # What ran only on instances that have since changed has no row.
    planned = {label for _, label in wanted}
    comparison.algorithms = {x: about for x, about in algorithms.items() if x in planned}
    for name in cases:
        tasks = [
            (about, *item)
            for label, about in algorithms.items()
            for item in sorted(wanted.get((name, label), {}).items())
        ]
        _add_runs(comparison, stores, cases[name], tasks)
    return comparison


def _add_runs(
    comparison: Comparison,
    stores: Sequence[Store],
    stored_case: Mapping[str, Any],
    tasks: Sequence[tuple[Mapping[str, Any], int, str]],
) -> None:
    case, budget, sign = comparison.cases[stored_case["name"]], comparison.budget, comparison.sign
    keys = [run_key(stored_case["digest"], a["identity"], seed, budget) for a, seed, _ in tasks]
    found = []
    for (about, seed, machine), *held in zip(
        tasks, *(s.get_all(keys) for s in stores), strict=True
    ):
        kept = [runs[machine] for runs in held if machine in runs]
        found += [(about, seed, *kept[-1])] if kept else []
    comparison.missing += len(tasks) - len(found)
    values = (outcome.objective for _, _, outcome, _ in found)
    best = min((sign * value for value in values if value is not None), default=math.inf)
    for about, seed, outcome, facts in found:
        checked = cross_check(outcome, case.reference, best, sign)
        comparison.runs.append(
            make_record(comparison.problem, case, about, seed, budget, checked, facts, sign)
        )


def _case(stored: Mapping[str, Any]) -> Case:
    return Case(
        stored["name"],
        None,
        reference=stored["reference"] and Reference(**stored["reference"]),
        factors=stored["factors"],
        published=[Published(**result) for result in stored["published"]],
        notes=[Note(x, warning=x in stored.get("warnings", ())) for x in stored["notes"]],
    )
