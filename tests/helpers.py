"""A problem that needs no compiling, and ways to compare runs."""

import time

import mhbench


class Guess(mhbench.Problem):
    """An instance is a number to guess. The cost is 100 plus the distance from it."""

    def evaluate(self, instance, solution):
        [guess] = solution["values"]
        if guess < 0:
            raise mhbench.Infeasible("the guess is negative")
        return 100.0 + abs(guess - instance)


def numbers(count=8, **options):
    cases = [
        mhbench.Case(f"n{k}", 10 * k, reference=mhbench.Reference(100.0, proven=True))
        for k in range(count)
    ]
    return mhbench.Suite("numbers", Guess(), cases, **options)


class Off(mhbench.Algorithm):
    """Misses by `by`, plus up to `noise`."""

    by: int = mhbench.param(0, low=0, high=50)
    noise: int = mhbench.param(0, low=0, high=50, tune=False)

    def solve(self, run):
        run.report([run.instance + self.by + int(run.rng.integers(self.noise + 1))])


def essence(runs):
    """What must not depend on timing, from records or from their JSON."""
    runs = [run if isinstance(run, dict) else run.to_dict() for run in runs]
    keys = (
        "instance",
        "label",
        "seed",
        "status",
        "objective",
        "lower_bound",
        "evaluations",
        "solution",
    )
    return [[run[key] for key in keys] for run in runs]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
