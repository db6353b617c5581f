#!/usr/bin/env python3
"""Measures Haltere against its targets for speed and memory, and prints a Markdown table.

It needs no other system: the yardstick is the program of release 1.1.0, run in turn on one core.
"""

import argparse
import os
import statistics
import subprocess
import tempfile

from measure_speed import Figures, measure_haltere


def median_ratio(runs: list[Figures], others: list[Figures], name: str) -> float:
    return statistics.median(a[name] / b[name] for a, b in zip(runs, others, strict=True))


def slowest_over_mean(runs: list[Figures]) -> float:
    return statistics.median(run["slowest frame ms"] / run["mean frame ms"] for run in runs)


def smoothing_peak_mb(program: str, cores: list[int]) -> float:
    with tempfile.TemporaryDirectory() as flight:
        simulate = [program, "simulate", "--out", flight, "duration_s=1200"]
        subprocess.run(simulate, check=True, stdout=subprocess.DEVNULL)
        return measure_haltere(program, flight, ["smooth=true"], cores)["peak MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequence", help="a mono recording with images")
    parser.add_argument("--baseline", required=True, help="the program of release 1.1.0")
    parser.add_argument("--program", default="build/haltere")
    parser.add_argument("--runs", type=int, default=9)
    arguments = parser.parse_args()
    cores = [max(os.sched_getaffinity(0))]

    variants = {
        "old window": (arguments.baseline, "backend=window"),
        "window": (arguments.program, "backend=window"),
        "ceres": (arguments.program, "window.solver=ceres"),
        "old filter": (arguments.baseline, "backend=filter"),
        "filter": (arguments.program, "backend=filter"),
    }
    runs: dict[str, list[Figures]] = {name: [] for name in variants}
    for _ in range(arguments.runs):
        for name, (program, setting) in variants.items():
            runs[name].append(measure_haltere(program, arguments.sequence, [setting], cores))

    rows = [
        (
            "The window's CPU time, over that of 1.1.0",
            f"{median_ratio(runs['window'], runs['old window'], 'CPU s'):.2f}",
            "0.82",
        ),
        (
            "The filter's CPU time, over that of 1.1.0",
            f"{median_ratio(runs['filter'], runs['old filter'], 'CPU s'):.2f}",
            "0.79",
        ),
        (
            "The window's slowest frame, over its mean",
            f"{slowest_over_mean(runs['window']):.1f}",
            "6",
        ),
        (
            "The filter's slowest frame, over its mean",
            f"{slowest_over_mean(runs['filter']):.1f}",
            "6",
        ),
        (
            "The window's estimate on Ceres, over the native solver",
            f"{median_ratio(runs['ceres'], runs['window'], 'estimate ms'):.1f}",
            "3",
        ),
        (
            "Peak memory of smoothing 1,200 s of tracks",
            f"{smoothing_peak_mb(arguments.program, cores):.0f} MB",
            "300 MB",
        ),
    ]
    print("| | Measured | Target |\n|---|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
