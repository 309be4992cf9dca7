"""One worker process.

Each has a pebble pool of its own, so a worker that dies holding a lock harms no other.
"""

import contextlib
import dataclasses
import importlib.machinery
import math
import multiprocessing.connection
import multiprocessing.context
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from typing import Any

import pebble
import psutil

from mhbench.core import cpu
from mhbench.core.record import Outcome
from mhbench.running import worker
from mhbench.running.job import Job
from mhbench.running.watchdog import Watchdog

_PATIENCE = 30.0
"""Seconds that the referee gets for an interrupted run."""

_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
_ENVIRONMENT = {f"{name}_NUM_THREADS": "1" for name in _THREADS} | {"PYTHONHASHSEED": "0"}
# Kernels touch little of their large scratch arrays, and huge pages would make it all resident.
_ENVIRONMENT["NUMPY_MADVISE_HUGEPAGE"] = "0"
_spawning = threading.Lock()


@contextlib.contextmanager
def _clean_start() -> Iterator[None]:
    """Have a new process use one thread, ignore Ctrl-C and not run the user's script again."""
    main, current = sys.modules["__main__"], multiprocessing.current_process()
    with _spawning:
        spec, daemon = getattr(main, "__spec__", None), current.daemon
        before = {name: os.environ.get(name) for name in _ENVIRONMENT}
        main.__spec__ = importlib.machinery.ModuleSpec("__main__", None)
        current.daemon = False  # Dask's workers are daemons, which may have no children.
        os.environ.update(_ENVIRONMENT)
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            main.__spec__, current.daemon = spec, daemon
            for name, value in before.items():
                os.environ.pop(name)
                if value is not None:
                    os.environ[name] = value
            if sys.platform != "win32":
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class _Process(multiprocessing.context.SpawnProcess):
    def start(self) -> None:
        with _clean_start():
            super().start()


class _Context(multiprocessing.context.SpawnContext):
    """Remembers the processes that pebble starts."""

    def __init__(self) -> None:
        self.processes: list[_Process] = []

    def Process(self, **options: Any) -> _Process:  # type: ignore[override]
        self.processes.append(_Process(**options))
        return self.processes[-1]


class WorkerProcess:
    """Runs one job at a time. After `submit`, call `outcome` every `POLL` until it gives one."""

    def __init__(self) -> None:
        self._pool: pebble.ProcessPool | None = None
        self._key = ""

    @property
    def compiled(self) -> bool:
        """Whether the worker has had to compile anything."""
        return self._pool is not None and self._shared[worker.COMPILED] > 0

    def submit(self, job: Job) -> Future[Outcome]:
        if self._pool is not None and self._dead():
            self.close()
        if self._pool is None:
            self._context = _Context()
            self._shared = self._context.RawArray("d", [math.inf, 0.0])
            self._alarm, self._writer = self._context.Pipe(duplex=False)
            self._line, self._far_end = self._context.Pipe()
            self._pool = pebble.ProcessPool(
                1, 0, worker.start, (self._shared, self._writer, self._far_end), self._context
            )
        sent = dataclasses.replace(job, pickled=None) if job.instance_key == self._key else job
        self._job, self._key = job, job.instance_key
        self._watchdog = Watchdog()
        self._future: Future[Outcome] = self._pool.schedule(worker.run, (sent,))
        return self._future

    def outcome(self) -> Outcome | None:
        """The job's outcome, or None while it is running within its limits."""
        if self._future.done() and self._future.exception() is None:
            outcome = self._future.result()
            if outcome.status != "ok":
                self._key = ""  # The instance may be what failed to load.
            return outcome
        if self._future.done() or self._dead():
            return self._end_run("error", self._cause_of_death())
        pid = self._context.processes[0].pid
        if not self._watchdog.overdue(pid, self._shared[worker.DEADLINE]):
            return None
        if sys.platform != "win32" and pid is not None:
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGUSR1)
            self._alarm.poll(0.2)
            time.sleep(0.02)
        seconds = self._job.limits.seconds(self._job.budget)
        silent = self._job.budget.time is None and self._job.limits.timeout is None
        reason = f"killed after {seconds:g} s" + (" without progress" if silent else "")
        return self._end_run("timeout", reason, seconds)

    def so_far(self) -> Outcome | None:
        """The outcome of the job in hand if it ended now, or None if the worker cannot say."""
        if self._pool is None or self._dead():
            return None
        self._line.send(None)
        return self._line.recv() if self._line.poll(_PATIENCE) else None

    def _dead(self) -> bool:
        return bool(multiprocessing.connection.wait([self._context.processes[0].sentinel], 0))

    def _cause_of_death(self) -> str:
        process = self._context.processes[0]
        process.join(0.5)
        time.sleep(0.01)  # pebble's thread may have reaped it, and not yet noted the code.
        code = process.exitcode
        if code is None:
            return f"the worker failed: {self._future.exception() if self._future.done() else '?'}"
        if code >= 0:
            return f"the worker exited with status {code}"
        hint = ", as happens when memory runs out" if -code == 9 else ""
        return f"the worker was killed by signal {-code} ({signal.strsignal(-code)}){hint}"

    def _end_run(self, status: str, reason: str, seconds: float = 0.0) -> Outcome:
        written = sys.platform != "win32" and self._alarm.poll()
        text = os.read(self._alarm.fileno(), 20000).decode(errors="replace") if written else ""
        self.close()
        return Outcome(status, seconds=seconds, message=reason, traceback=text)

    def stop(self) -> None:
        """Kill the worker and whatever it started, without waiting."""
        if self._pool is None:
            return
        self._pool.stop()
        for process in self._context.processes:
            if process.pid is not None:
                with contextlib.suppress(psutil.Error):
                    alive = process.exitcode is None
                    for child in cpu.descendants(psutil.Process(process.pid)) if alive else ():
                        child.kill()
                if sys.platform != "win32":
                    with contextlib.suppress(OSError):
                        os.killpg(process.pid, signal.SIGKILL)
                process.kill()

    def close(self) -> None:
        if self._pool is not None:
            self.stop()
            self._pool.join()
            for end in (self._alarm, self._writer, self._line, self._far_end):
                end.close()
            self._pool, self._key = None, ""
