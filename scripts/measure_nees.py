#!/usr/bin/env python3
"""Prints the mean NEES over simulated flights with seeds 1 to RUNS. 3 is ideal."""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path


def errors_of_run(program: str, seed: int, simulation: str, settings: list[str]) -> list[float]:
    """The position NEES, the orientation NEES and the ATE."""
    with tempfile.TemporaryDirectory() as folder:
        flight, result = Path(folder, "flight"), Path(folder, "result")
        for command in (
            ["simulate", "--out", str(flight), f"seed={seed}", *simulation.split()],
            ["run", str(flight), "--out", str(result), *settings],
        ):
            run = subprocess.run([program, *command], capture_output=True, text=True, check=False)
            if run.returncode != 0:
                raise SystemExit(f"seed {seed}: {run.stderr}")
        errors = json.loads((result / "summary.json").read_text())["errors"]
    return [errors["nees_position"], errors["nees_orientation"], errors["ate_m"]["rmse"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="key=value", help="for haltere run")
    parser.add_argument("--simulate", default="", help='for haltere simulate, as "stereo=true"')
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--program", default="build/haltere")
    arguments = parser.parse_args()
    runs = [
        errors_of_run(arguments.program, seed, arguments.simulate, arguments.settings)
        for seed in range(1, arguments.runs + 1)
    ]
    for column, name in enumerate(("position NEES", "orientation NEES", "ATE [m]")):
        values = [run[column] for run in runs]
        print(f"{name:17} mean {statistics.mean(values):.3g}, largest {max(values):.3g}")


if __name__ == "__main__":
    main()
