#!/usr/bin/env python3
"""Times whole runs of Haltere, in turn with any other commands, and prints the medians.

Taking turns matters: a machine's speed drifts, so only a ratio from one invocation is reliable.
"""

import argparse
import json
import os
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

Figures = dict[str, float]


def measure(command: list[str], cores: list[int]) -> Figures:
    started = time.monotonic()
    with tempfile.TemporaryFile("w+") as log:
        os.sched_setaffinity(0, cores)
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            log.seek(0)
            raise SystemExit(f"{shlex.join(command)} failed:\n{log.read()[-2000:]}")
    return {
        "CPU s": usage.ru_utime + usage.ru_stime,
        "wall s": time.monotonic() - started,
        "peak MB": usage.ru_maxrss * 1024 / 1e6,
    }


def measure_haltere(program: str, sequence: str, settings: list[str], cores: list[int]) -> Figures:
    with tempfile.TemporaryDirectory() as out:
        command = [program, "run", sequence, "--out", out]
        figures = measure([*command, f"threads={len(cores)}", *settings], cores)
        summary = json.loads(Path(out, "summary.json").read_text())
    figures["frames"] = summary["frames"]
    figures["mean frame ms"] = summary["time"]["frame_ms"]["mean"]
    figures["99th percentile ms"] = summary["time"]["frame_ms"]["p99"]
    figures["slowest frame ms"] = summary["time"]["frame_ms"]["max"]
    return figures | {f"{stage} ms": ms for stage, ms in summary["time"]["stage_ms"].items()}


def medians(runs: list[Figures]) -> Figures:
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def show(title: str, figures: Figures, frames: float) -> None:
    print(f"{title}\n  {'CPU ms per frame':20}{1000 * figures['CPU s'] / frames:9.2f}")
    for name, value in figures.items():
        print(f"  {name:20}{value:9.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequence")
    parser.add_argument("settings", nargs="*", metavar="key=value")
    parser.add_argument("--against", action="append", default=[], metavar="COMMAND")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cores", type=int, default=1, help="pin to this many; sets `threads`")
    parser.add_argument("--program", default="build/haltere")
    arguments = parser.parse_intermixed_args()
    cores = sorted(os.sched_getaffinity(0))[-arguments.cores :]

    own_runs = []
    other_runs: dict[str, list[Figures]] = {command: [] for command in arguments.against}
    for _ in range(arguments.runs):
        own_runs.append(
            measure_haltere(arguments.program, arguments.sequence, arguments.settings, cores)
        )
        for command, runs in other_runs.items():
            runs.append(measure(shlex.split(command), cores))

    own = medians(own_runs)
    show("haltere", own, own["frames"])
    for command, runs in other_runs.items():
        other = medians(runs)
        show(command, other, own["frames"])
        print(f"  haltere takes {own['CPU s'] / other['CPU s']:.2f} of its CPU time")


if __name__ == "__main__":
    main()
