"""CPU time of this process and of all that it has started."""

import contextlib
import ctypes
import gc
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Iterator

import psutil

if sys.platform != "win32":
    import resource

_SCAN_SHARE = 0.02
"""Searching the process table may take this share of the time."""
_PR_SET_CHILD_SUBREAPER, _PR_GET_CHILD_SUBREAPER = 36, 37


def _measure_tick() -> float:
    """The step of a coarse process clock, such as Windows' 15.6 ms. Zero for a fine one."""
    steps: list[float] = []
    last = time.process_time()
    while len(steps) < 2:
        if (reading := time.process_time()) != last:
            steps.append(reading - last)
            last = reading
    return min(steps) if min(steps) > 5e-4 else 0.0


TICK = _measure_tick()
_last_tick = [0.0, 0.0]


def _interpolated() -> float:
    """Between two ticks, the wall clock stands in."""
    reading, wall = time.process_time(), time.perf_counter()
    if reading != _last_tick[0]:
        _last_tick[:] = reading, wall
    return reading + min(wall - _last_tick[1], TICK)


own = _interpolated if TICK else time.process_time
"""CPU seconds of this process's own threads."""


def descendants(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def spent_by(processes: list[psutil.Process]) -> float:
    """CPU seconds of these processes, and of the children that they have waited for."""
    total = 0.0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


def adopt_orphans(wanted: bool) -> bool:
    """On Linux, keep a process whose parent has ended among our descendants, and so on the clock.

    Returns whether that was so before.
    """
    before = ctypes.c_int()
    if sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl
        prctl(_PR_GET_CHILD_SUBREAPER, ctypes.byref(before), 0, 0, 0)
        prctl(_PR_SET_CHILD_SUBREAPER, int(wanted), 0, 0, 0)
    return bool(before.value)


def bury_orphans(processes: list[psutil.Process]) -> None:
    """Wait for those that have ended, unless some object in this process is there to do so."""
    ended = set()
    for process in processes if sys.platform == "linux" else ():
        with contextlib.suppress(psutil.Error):
            ended |= {process.pid} if process.status() == psutil.STATUS_ZOMBIE else set()
    if ended:
        ended -= {x.pid for x in gc.get_objects() if issubclass(type(x), subprocess.Popen)}
        ended -= {child.pid for child in multiprocessing.active_children()}
    for pid in ended:
        with contextlib.suppress(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


class Children:
    """The CPU time of this process's descendants, whether they still run or not."""

    def __init__(self) -> None:
        self._total, self._living, self._next_look, self._next_scan = 0.0, 0.0, 0.0, 0.0
        self._ended = self._next_reading = 0.0
        self._known: list[psutil.Process] = []
        self._ours: set[psutil.Process] = set()
        self._strangers: set[psutil.Process] = set()
        self._job = _WindowsJob() if sys.platform == "win32" else None

    def living(self) -> list[psutil.Process]:
        if hasattr(os, "waitid"):
            try:  # Much quicker than a search, for the usual process that has no children.
                os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            except ChildProcessError:
                return []
        return [child for child in descendants(psutil.Process()) if child not in self._strangers]

    @contextlib.contextmanager
    def of_one_run(self) -> Iterator[None]:
        """For a run in its caller's process: leave out what that has running for its own ends.

        What an earlier run or its warm-up has started, such as a solver, stays on the clock.
        """
        self._strangers = set()
        self._strangers = set(self.living()) - self._ours
        self._total = self._next_look = self._next_scan = 0.0
        before = adopt_orphans(True)
        try:
            yield
        finally:
            adopt_orphans(before)
            self._ours = set(living := self.living())
            bury_orphans(living)

    def seconds(self, fresh: bool = False) -> float:
        """The total so far. Unless it must be `fresh`, it may be a moment old."""
        wall = time.monotonic()
        if fresh or wall >= self._next_look:
            self._next_look = wall + 1e-3
            self._total = max(self._total, self._look(fresh or wall >= self._next_scan))
        return self._total

    def _look(self, scan: bool) -> float:
        if sys.platform == "win32":
            return self._job.seconds_of_others()
        ended = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        if scan or ended != self._ended:
            before = own()
            self._known = self.living()
            self._ended, self._living = ended, spent_by(self._known)
            self._next_scan = time.monotonic() + (own() - before) / _SCAN_SHARE
        elif self._known and time.monotonic() >= self._next_reading:
            # Scans can be a tenth of a second apart, and reading those already found is cheap.
            before = own()
            self._living = spent_by(self._known)
            self._next_reading = time.monotonic() + (own() - before) / _SCAN_SHARE
        return ended + self._living


class _WindowsJob:
    """Windows forgets a child's time when it ends, unless a job object keeps the account."""

    def __init__(self) -> None:
        self._api = api = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
        api.CreateJobObjectW.restype = ctypes.c_void_p
        self._handle = ctypes.c_void_p(api.CreateJobObjectW(None, None))
        api.AssignProcessToJobObject(self._handle, ctypes.c_void_p(-1))  # -1 is this process.

    def seconds_of_others(self) -> float:
        # JOBOBJECT_BASIC_ACCOUNTING_INFORMATION: user and kernel time in units of 100 ns,
        # two times that we do not need, page faults, and the count of processes.
        account = (ctypes.c_int64 * 6)()
        self._api.QueryInformationJobObject(self._handle, 1, account, ctypes.sizeof(account), None)
        if account[4] >> 32 <= 1:
            return 0.0
        return max(0.0, (account[0] + account[1]) * 1e-7 - time.process_time())


children = Children()
