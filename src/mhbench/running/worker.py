"""The inside of a worker process."""

import contextlib
import ctypes
import dataclasses
import faulthandler
import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from typing import Any

import cloudpickle
import psutil

from mhbench.core import clock, cpu
from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.core.record import Outcome
from mhbench.core.referee import REFUSED, PreparedInstance, execute, failure, so_far
from mhbench.core.text import listing
from mhbench.reading.scripts import run_script, shown_name
from mhbench.running.fingerprint import Constant
from mhbench.running.job import Job

if sys.platform == "linux":
    import resource

DEADLINE, COMPILED = range(2)
"""Places of the numbers that a worker shares with its watchdog. Times are CPU times."""

_SET_UP_SECONDS = 600.0
_PR_SET_PDEATHSIG = 1


class _Worker:
    def __init__(self, shared: Any, alarm: Any) -> None:
        self._shared, self._alarm = shared, alarm
        self._process = psutil.Process()
        self._key = ""
        self._instance: PreparedInstance | None = None
        self._left = math.inf
        self._size = 0
        self._cap = -1
        self._differs: dict[Constant, bool] = {}
        clock.compiler.on_pause, clock.compiler.on_resume = self._pause, self._resume
        clock.first_compilation.announce = lambda: shared.__setitem__(COMPILED, 1.0)
        clock.announce_compilation()

    def run(self, job: Job) -> Outcome:
        self._allow(_SET_UP_SECONDS)
        try:
            for script in job.scripts:
                run_script(script)
            loaded = None
            if job.instance_key != self._key:
                self._key, self._instance = "", None
                loaded = cloudpickle.loads(job.pickled)
            algorithm = cloudpickle.loads(job.algorithm)
            note = self._compare_constants(job)
            if loaded is not None:
                self._instance, self._key = PreparedInstance(*loaded), job.instance_key
            assert self._instance is not None
            getattr(algorithm, "warm_up", lambda: None)()
            outcome = self._execute(self._instance, algorithm, job)
            if note:
                return dataclasses.replace(outcome, notes=(*outcome.notes, note), reusable=False)
            return outcome
        except InputError as error:
            return Outcome(REFUSED, message=str(error))
        except BaseException as error:
            return failure(error)
        finally:
            _end_stragglers()
            self._shared[DEADLINE] = math.inf
            with contextlib.suppress(Exception):
                sys.stdout.flush()

    def _compare_constants(self, job: Job) -> str:
        """A warning if importing gave other values here. Runs may change them, so look once."""
        for constant in job.constants:
            if constant not in self._differs:
                self._differs[constant] = constant.differs()
        names = {f"{shown_name(x.module)}.{x.name}" for x in job.constants if self._differs[x]}
        return listing(sorted(names)) and (
            warning(
                f"the run's worker imported its modules afresh, and so used another value of "
                f"{listing(sorted(names))} than the caller has; put what varies in the instance "
                "or in a parameter"
            )
        )

    def _execute(self, instance: PreparedInstance, algorithm: Any, job: Job) -> Outcome:
        seconds = job.limits.seconds(job.budget)
        renewed = job.budget.time is None and job.limits.timeout is None

        def guarded(run: Any) -> None:
            try:
                getattr(algorithm, "solve", algorithm)(run)
            finally:
                self._limit_memory(-1)
                self._allow(_SET_UP_SECONDS)

        def heartbeat() -> None:
            if renewed:
                self._allow(seconds)

        if job.limits.memory is not None:
            self._limit_memory(self._process.memory_info().vms + int(job.limits.memory * 2**20))
        self._allow(seconds)
        try:
            return execute(instance, guarded, job.seed, job.budget, heartbeat, job.start)
        finally:
            self._limit_memory(-1)

    def answer(self, line: Any) -> None:
        """Wait to be asked for the run's outcome so far. Kernels let this thread through."""
        with contextlib.suppress(EOFError, OSError):
            line.recv()
            line.send(self._instance and so_far(self._instance))

    def _allow(self, seconds: float) -> None:
        self._shared[DEADLINE] = time.process_time() + seconds

    def _limit_memory(self, cap: int) -> None:
        if sys.platform == "linux" and cap != self._cap:
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            soft = hard if cap < 0 or 0 <= hard < cap else cap
            resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
            self._cap = cap

    def _pause(self) -> None:
        """Neither the compiler's time nor its memory counts against a run."""
        self._left = self._shared[DEADLINE] - time.process_time()
        self._allow(_SET_UP_SECONDS)
        self._size = self._cap - self._process.memory_info().vms if self._cap >= 0 else -1
        self._limit_memory(-1)

    def _resume(self) -> None:
        gc.freeze()  # Or some later run would pay for a sweep over all that numba has loaded.
        if self._size >= 0:
            self._limit_memory(self._process.memory_info().vms + self._size)
        self._allow(self._left)


def _end_stragglers() -> None:
    """Kill what a run has left computing, which the next run would be charged for."""
    before = {child: cpu.spent_by([child]) for child in cpu.children.living()}
    if before:
        time.sleep(0.03)
    for child, seconds in before.items():
        if cpu.spent_by([child]) > seconds + 0.005:
            with contextlib.suppress(psutil.Error):
                child.kill()
    cpu.bury_orphans(list(before))


_worker: _Worker


def start(shared: Any, alarm: Any, line: Any) -> None:
    """Set up this process. Tracebacks of crashes and hangs are written to the pipe `alarm`."""
    global _worker
    os.dup2(2, 1)
    if sys.platform != "win32":
        os.setsid()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        faulthandler.enable(alarm.fileno(), all_threads=False)
        faulthandler.register(signal.SIGUSR1, alarm.fileno(), all_threads=False)
    _die_with_parent()
    cpu.adopt_orphans(True)
    _worker = _Worker(shared, alarm)
    threading.Thread(target=_worker.answer, args=(line,), daemon=True).start()


def run(job: Job) -> Outcome:
    return _worker.run(job)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":
        # The kernel does the killing, so it works even when compiled code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if not parent.is_alive():
            os._exit(1)
    else:
        threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()
