"""Tells the bounds that algorithms proved from those that a problem gave to every run."""

from mhbench.core.record import RunRecord


def proved_a_bound(run: RunRecord) -> bool:
    """Whether its bound is its own work, and not only the problem's `bound_before_any_search`."""
    if run.lower_bound is None or not (trace := run.trace):
        return False
    # A better bound adds a point to the trace, and the one that the run began with adds none.
    (_, _, first_cost, first_bound), last_bound = trace[0], trace[-1][3]
    return first_cost is None or first_bound != last_bound
