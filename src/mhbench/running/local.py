"""Runs jobs on this machine."""

import os
import queue
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from mhbench.core.clock import COMPILING
from mhbench.core.provenance import provenance
from mhbench.core.record import Outcome
from mhbench.running.job import Job, Tag
from mhbench.running.slot import POLL, Slot


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalRunner:
    """Workers start when they are first needed, and last until `close`."""

    def __init__(self, jobs: int, say: Callable[[str], None]) -> None:
        self._slots = [Slot() for _ in range(jobs)]
        self._say: Callable[[str], None] | None = say

    def machine(self, plugins: Iterable[tuple[str, Any]], timed: bool) -> str:
        return provenance()["machine"]

    def run(self, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, Outcome, dict[str, Any]]]:
        waiting = iter(jobs)
        busy: dict[Slot, Tag] = {}
        finished: queue.SimpleQueue[Slot] = queue.SimpleQueue()

        def feed(slot: Slot) -> None:
            if (item := next(waiting, None)) is not None:
                busy[slot] = item[0]
                slot.submit(item[1]).add_done_callback(lambda _: finished.put(slot))

        for slot in self._slots:
            feed(slot)
        patrol = time.monotonic() + POLL
        while busy:
            due = []
            with suppress(queue.Empty):
                due = [finished.get(timeout=max(0.0, patrol - time.monotonic()))]
            if time.monotonic() >= patrol:
                due, patrol = list(busy), time.monotonic() + POLL
                if self._say is not None and any(slot.compiled for slot in due):
                    self._say(COMPILING)
                    self._say = None
            for slot in due:
                if slot in busy and (outcome := slot.outcome()) is not None:
                    tag = busy.pop(slot)
                    try:
                        feed(slot)
                    finally:
                        yield tag, outcome, provenance()

    def close(self) -> None:
        for slot in self._slots:
            slot.stop()
        for slot in self._slots:
            slot.close()
