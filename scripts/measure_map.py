#!/usr/bin/env python3
"""Flies through a simulated room with its cloud as the map; prints the errors without alignment."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

VARIANTS = {
    "both": [],
    "reprojection": ["map.photometric_update=false"],
    "photometric": ["map.reprojection_update=false"],
    "neither": ["map.photometric_update=false", "map.reprojection_update=false"],
}
# A flight on which the plain filter drifts.
SIMULATION = [
    "duration_s=300",
    "frame_rate_hz=4",
    "output=images",
    "world_scale=4",
    "cloud=coloured",
    "cloud_spacing_m=0.1",
    "imu.gyro_density=0.015",
    "imu.accel_density=0.05",
    "imu.gyro_random_walk=1e-3",
]


def call(*command: str | Path) -> str:
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise SystemExit(run.stderr)
    return run.stdout


def first_pose(truth: Path) -> str:
    with truth.open() as rows:
        next(rows)
        _, x, y, z, qw, qx, qy, qz, *_ = next(rows).split(",")
    return ",".join((x, y, z, qx, qy, qz, qw))


def measure(program: str, flight: Path, out: Path, settings: list[str]) -> str:
    truth = flight / "mav0/state_groundtruth_estimate0/data.csv"
    use_map = [
        "backend=filter",
        "tracker.max_features=30",
        f"map.start_pose={first_pose(truth)}",
        *settings,
    ]
    call(program, "run", flight, "--out", out, "--map", flight / "cloud.ply", *use_map)
    summary = json.loads((out / "summary.json").read_text())
    scores = call(program, "eval", out / "trajectory.tum", truth, "--align", "none", "--json")
    errors = json.loads(scores)["ate_m"]
    return (
        f"RMSE {errors['rmse']:.4f} m, largest {errors['max']:.4f} m, "
        f"{summary['map_points']} points, {summary['peak_memory_mb']:.0f} MB, "
        f"{summary['time']['stage_ms']['estimate']:.1f} ms per frame in the back end"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="key=value", help="for haltere simulate")
    parser.add_argument("--updates", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--program", default="build/haltere")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        flight = Path(folder, "flight")
        simulation = [*SIMULATION, *arguments.settings]
        call(arguments.program, "simulate", "--out", flight, *simulation)
        for name in arguments.updates:
            result = measure(arguments.program, flight, Path(folder, name), VARIANTS[name])
            print(f"{name:13} {result}", flush=True)


if __name__ == "__main__":
    main()
