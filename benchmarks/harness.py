"""The runner's overhead, speed-up, growth and recovery, and the size of a large report.

python benchmarks/harness.py             all of it
python benchmarks/harness.py overhead    only the parts named
"""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import MHBENCH, peak_memory, table, timed

IDLE = """
def idle(run):
    run.report([2, 1] * 20, None)

def spin(run):
    while not run.done:
        pass
    run.report([2, 1] * 20, None)
"""


def compare(folder, store, words, *options):
    return ["compare", "--store", str(folder / store), *words.split(), *map(str, options)]


def overhead(folder):
    """Whole commands are timed, so this includes the referee, the store and the summary."""
    options = ["--instances miranda98/1 --jobs 1", "--algorithms", f"{folder}/idle.py:idle"]
    seconds, cpu, peaks = {}, {}, {}
    for runs in (1, 10_000, 100_000):
        started, spent = time.perf_counter(), sum(os.times()[2:4])
        _, peaks[runs] = peak_memory(
            [*MHBENCH, *compare(folder, f"{runs}.db", *options, "--seeds", runs)]
        )
        seconds[runs], cpu[runs] = time.perf_counter() - started, sum(os.times()[2:4]) - spent
    for runs in (10_000, 100_000):
        wall, used = (1e3 * (clock[runs] - clock[1]) / runs for clock in (seconds, cpu))
        yield [
            f"{runs:,} runs that do nothing, one job",
            f"{wall:.2f} ms a run, {used:.2f} ms of CPU, coordinator {peaks[runs][0]:.0f} MB",
        ]


def speed_up(folder):
    options = ["--instances miranda98/1 --time 0.05 --seeds 800"]
    options += ["--algorithms", f"{folder}/idle.py:spin"]
    one, two = (timed(*compare(folder, f"jobs{n}.db", *options, "--jobs", n)) for n in (1, 2))
    yield [
        "800 runs of 50 ms, one job and two",
        f"{one:.1f} s and {two:.1f} s: {one / two:.2f} times as fast",
    ]


def kills(folder):
    options = ["--instances miranda98 --algorithms acs,mmas --evaluations 100 --seeds 8 --json"]

    def finish(store):
        command = [*MHBENCH, *compare(folder, store, *options)]
        runs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["runs"]
        return [
            [run[key] for key in ("instance", "label", "seed", "objective", "solution")]
            for run in runs
        ]

    whole, moments, cut = finish("whole.db"), random.Random(0), 0
    for _ in range(20):
        command = [*MHBENCH, *compare(folder, "killed.db", *options)]
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            time.sleep(moments.uniform(0.5, 3.5))
            cut += process.poll() is None
            process.kill()
    yield [
        f"{len(whole):,} runs, killed by SIGKILL at {cut} random moments and resumed",
        "identical" if finish("killed.db") == whole else "DIFFERENT",
    ]


def interruption(folder):
    command = [*MHBENCH, *compare(folder, "stopped.db", "--instances drdrp-large --time 30")]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        time.sleep(10)
        started = time.perf_counter()
        process.send_signal(signal.SIGINT)
    yield ["Ctrl-C during runs of 30 s", f"stopped in {time.perf_counter() - started:.2f} s"]


def report(folder):
    timed(*compare(folder, "many.db", "--instances miranda98 --evaluations 3 --seeds 35"))
    seconds = timed("report", "--store", folder / "many.db", "--output", folder / "many.html")
    yield [
        "HTML report on 20,580 runs",
        f"{seconds:.1f} s, {(folder / 'many.html').stat().st_size / 1e6:.1f} MB",
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "idle.py").write_text(IDLE)
        parts = (overhead, speed_up, kills, interruption, report)
        parts = [part for part in parts if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
        table(["Measure", "Result"], (row for part in parts for row in part(Path(scratch))))
