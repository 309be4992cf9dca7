"""Narrows stored plans to what a report asks for."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any

from mhbench.core.errors import unknown


def narrow(
    plans: Sequence[dict[str, Any]],
    problem: str | None,
    instances: str | None,
    algorithms: Iterable[str] | None,
    time: float | None,
    evaluations: int | None,
) -> list[dict[str, Any]]:
    """`plans` cut down to what matches. A name that matches nothing is an error."""
    wanted = None if algorithms is None else set(algorithms)
    known = {
        about[key] for plan in plans for about in plan["algorithms"] for key in ("label", "name")
    }
    for name in (wanted or set()) - known if plans else ():
        raise unknown("algorithm in the store:", name, sorted(known))
    kept = []
    for plan in plans:
        budget = plan["budget"]
        if problem not in (None, plan["problem"]) or time not in (None, budget["time"]):
            continue
        if evaluations not in (None, budget["evaluations"]):
            continue
        cases = [
            case
            for case in plan["cases"]
            if instances is None
            or instances in (plan["suite"], case["name"])
            or fnmatchcase(case["name"], instances)
            or ("across" in plan and _listed(instances, plan["suite"], case["name"]))
        ]
        configs = [
            a for a in plan["algorithms"] if wanted is None or wanted & {a["label"], a["name"]}
        ]
        if cases and configs:
            cut = len(cases) < len(plan["cases"]) or len(configs) < len(plan["algorithms"])
            kept.append(plan | {"cases": cases, "algorithms": configs, "filtered": cut})
    return kept


def _listed(instances: str, suite: str, case: str) -> bool:
    """Several problems are compared by a list of suites, so a list can pick some of them."""
    parts = [part.strip() for part in instances.split(",")]
    return any(x == suite or case.startswith(f"{x}/") or fnmatchcase(case, x) for x in parts)
