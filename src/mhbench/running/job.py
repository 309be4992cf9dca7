"""What is sent to a worker, and what any runner of jobs provides."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from mhbench.core.budget import Budget
from mhbench.core.record import Outcome
from mhbench.reading.scripts import Script
from mhbench.running.fingerprint import Constant

Tag = TypeVar("Tag")


@dataclass(frozen=True)
class Limits:
    """What a run is killed for exceeding."""

    timeout: float | None = None
    memory: float | None = None
    """Megabytes that a run may allocate."""
    silence: float = 60.0
    """A run with no time budget is hung after this long with no evaluation or improvement."""

    def seconds(self, budget: Budget) -> float:
        if self.timeout is not None:
            return self.timeout
        return self.silence if budget.time is None else 1.25 * budget.time + 1.0


@dataclass(frozen=True)
class Job:
    """One run. It holds no reference value, and needs no file."""

    instance_key: str
    pickled: bytes | None
    """The pickled problem and instance; None if the worker already has them."""
    algorithm: bytes
    scripts: tuple[Script, ...]
    seed: int
    budget: Budget
    limits: Limits
    constants: tuple[Constant, ...] = ()
    """The globals that went into its key, for the worker to compare with its own."""
    start: Any = None
    """A solution to start from. Only `solve` gives one, and it stores no runs."""


class Runner(Protocol):
    """Runs jobs, each in a process that can be killed."""

    def machine(self, plugins: Iterable[tuple[str, Any]], timed: bool) -> str:
        """The kind of machine, once every worker is known to have the named `plugins`."""

    def run(self, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, Outcome, dict[str, Any]]]:
        """Each job's tag, outcome and provenance, as it finishes."""

    def close(self) -> None: ...
