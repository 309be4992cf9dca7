"""Tells when a worker's run has gone on too long."""

import math
import time

import psutil

from mhbench.core import cpu

POLL = 0.1
"""Seconds between the watchdog's looks."""

_STALLED = 0.5
"""A process that gets no CPU time for this long is asleep, though Windows and macOS deny it."""


class Watchdog:
    """Counts the CPU time of a process tree and its sleep, but not its waits for a busy core."""

    def __init__(self) -> None:
        self._looked, self._deadline = time.monotonic(), math.inf
        self._last: tuple[float, float] | None = None
        self._extra = self._stalled = 0.0

    def overdue(self, pid: int | None, deadline: float) -> bool:
        """`deadline` is on the process's own CPU clock. A new one starts the count again."""
        now = time.monotonic()
        if now - self._looked < POLL / 2:
            return False
        waited, self._looked = min(now - self._looked, 5 * POLL), now
        if deadline != self._deadline:
            self._deadline, self._last, self._extra, self._stalled = deadline, None, 0.0, 0.0
            return False
        try:
            process = psutil.Process(pid)
            own, family = sum(process.cpu_times()[:2]), [process, *cpu.descendants(process)]
            total = cpu.spent_by(family)
            running = any(member.status() == psutil.STATUS_RUNNING for member in family)
        except psutil.Error:
            return False
        last_own, last_total = self._last or (own, total)
        self._last, used = (own, max(total, last_total)), max(0.0, total - last_total)
        self._extra += max(0.0, used - (own - last_own))
        self._stalled = 0.0 if used > 1e-3 * waited else self._stalled + waited
        if not running or self._stalled >= _STALLED:
            self._extra += max(self._stalled, waited - used)
            self._stalled = 0.0
        return own + self._extra > deadline
