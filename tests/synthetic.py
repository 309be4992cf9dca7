"""Results made from a table of costs, with nothing run."""

import json

import numpy as np

import mhbench
from mhbench.analysis.comparison import Comparison
from mhbench.analysis.stored import make_record
from mhbench.core.budget import Budget
from mhbench.core.record import Outcome
from mhbench.running.provenance import provenance


def results(costs, efforts=None, independent=True, factors=False):
    """`costs[label][instance][seed]`, against optima of 100. NaN is a failure, and None not run."""
    budget, count = Budget(evaluations=100), len(next(iter(costs.values())))
    cases = {
        f"i{k}": mhbench.Case(
            f"i{k}",
            None,
            reference=mhbench.Reference(100.0),
            factors={"size": k % 3} if factors else {},
        )
        for k in range(count)
    }
    about = {
        label: {"name": "a", "label": label, "params": {"k": k}, "swept": []}
        for k, label in enumerate(costs)
    }
    comparison = Comparison(
        "", "p", "s", independent, budget, "", cases, about, ["mhbench compare"]
    )
    for label, table in costs.items():
        for k, case in enumerate(cases.values()):
            for seed, cost in enumerate(np.atleast_1d(table[k]).tolist()):
                if cost is None:
                    continue
                effort = int(np.atleast_1d(efforts[label][k])[seed]) if efforts else 5
                trace = json.dumps([[0.001, 2, cost + 20, None], [0.01, effort, cost, 95.0]])
                outcome = Outcome("ok", cost, 95.0, 0.1, 100, 0.01, trace=trace)
                if np.isnan(cost):
                    outcome = Outcome("error", message=f"{label} broke", traceback=f"in {label}")
                comparison.runs.append(
                    make_record("p", case, about[label], seed, budget, outcome, provenance())
                )
    return mhbench.Results([comparison])
