"""The subcommands run, eval and simulate as functions."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import _core
from ._arguments import Floats, PathLike, assignments, numbers, optional_path, paths, stamp
from ._calibration import Calibration
from ._states import Loop, Trajectory, loops_from


@dataclass(frozen=True, eq=False)
class Result(Trajectory):
    """The causal estimate, one row per frame, as in states.csv."""

    velocity: Floats
    gyro_bias: Floats
    accel_bias: Floats
    covariance: Floats
    summary: dict[str, Any]
    """As in summary.json."""
    calibration: Calibration
    smoothed: Trajectory | None
    """The offline estimate, with smooth=True."""
    continuous: Trajectory | None = None
    """Causal too, and free of jumps."""
    loops: tuple[Loop, ...] = ()


class TrackingError(RuntimeError):
    """The estimator never initialized, did not recover, or was not found in the map.

    `result` has what there is.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return str(self.result.summary["reason"])


def _read_table(path: Path, separator: str, columns: int) -> tuple[list[str], Floats]:
    """The stamps stay text, since a float cannot hold them."""
    rows = [line.split(separator) for line in path.read_text().splitlines() if line[0] != "#"]
    values = np.array([row[1:] for row in rows], dtype=np.float64).reshape(-1, columns)
    return [row[0] for row in rows], values


def _read_tum(path: Path) -> Trajectory | None:
    if not path.exists():
        return None
    stamps, values = _read_table(path, " ", 7)
    t_ns = np.array([int(Decimal(text).scaleb(9)) for text in stamps], dtype=np.int64)
    return Trajectory(t_ns, values[:, :3], values[:, 3:])


def _read_loops(path: Path) -> list[Loop]:
    lines = path.read_text().splitlines()[1:] if path.exists() else []
    return loops_from(
        (int(now), int(then), [float(text) for text in pose], int(inliers), kept == "1")
        for now, then, *pose, inliers, kept in (line.split(",") for line in lines)
    )


def _read_result(folder: Path) -> Result:
    stamps, values = _read_table(folder / "states.csv", ",", 37)
    covariance = np.zeros((len(stamps), 6, 6))
    rows, columns = np.triu_indices(6)
    covariance[:, rows, columns] = covariance[:, columns, rows] = values[:, 16:]
    return Result(
        t_ns=np.array([int(text) for text in stamps], dtype=np.int64),
        position=values[:, :3],
        quaternion=values[:, [4, 5, 6, 3]],
        velocity=values[:, 7:10],
        gyro_bias=values[:, 10:13],
        accel_bias=values[:, 13:16],
        covariance=covariance,
        summary=json.loads((folder / "summary.json").read_bytes()),
        calibration=Calibration.load(folder / "calibration.yaml"),
        smoothed=_read_tum(folder / "trajectory_smoothed.tum"),
        continuous=_read_tum(folder / "trajectory_continuous.tum"),
        loops=tuple(_read_loops(folder / "loops.csv")),
    )


def run(
    sequence: PathLike,
    *,
    out: PathLike | None = None,
    config: PathLike | None = None,
    calib: PathLike | Iterable[PathLike] = (),
    cloud: PathLike | None = None,
    places: PathLike | None = None,
    **settings: object,
) -> Result:
    """As `haltere run`, with `cloud` or `places` for --map. Without `out`, no file is kept.

    A group of settings is a mapping, as in window={"keyframes": 10}.
    """
    if cloud is not None and places is not None:
        raise _core.InputError("give a cloud or places, not both")
    results: list[Result] = []
    with TemporaryDirectory(prefix="haltere-") as scratch:
        folder = Path(scratch if out is None else out)
        config_name = None if config is None else os.fspath(config)
        _core.run(
            Path(sequence),
            folder,
            paths(calib),
            optional_path(cloud if places is None else places),
            config_name,
            assignments(settings),
            lambda: results.append(_read_result(folder)),
        )
    (result,) = results
    if result.summary["status"] != "ok":
        raise TrackingError(result)
    return result


def _as_file(poses: Trajectory | PathLike, scratch_file: Path) -> Path:
    if not isinstance(poses, Trajectory):
        return Path(poses)
    count = len(poses.t_ns)
    positions = numbers("position", poses.position, count, 3).tolist()
    quaternions = numbers("quaternion", poses.quaternion, count, 4).tolist()
    lines = ["t [ns],x,y,z,qx,qy,qz,qw"]
    for t_ns, position, quaternion in zip(poses.t_ns, positions, quaternions, strict=True):
        lines.append(",".join(map(repr, [stamp(t_ns), *position, *quaternion])))
    scratch_file.write_text("\n".join(lines))
    return scratch_file


def evaluate(
    estimate: Trajectory | PathLike,
    reference: Trajectory | PathLike,
    align: str = "se3",
    *,
    estimate_order: str | None = None,
    reference_order: str | None = None,
    max_gap_s: float | None = None,
) -> dict[str, Any]:
    """As `haltere eval --json`. The reference may also be a sequence."""
    with TemporaryDirectory(prefix="haltere-") as scratch:
        estimate_file = _as_file(estimate, Path(scratch, "estimate"))
        reference_file = _as_file(reference, Path(scratch, "reference"))
        gap = None if max_gap_s is None else str(max_gap_s)
        errors: dict[str, Any] = json.loads(
            _core.evaluate(
                estimate_file, reference_file, align, estimate_order, reference_order, gap
            )
        )
    return errors


def simulate(out: PathLike, **settings: object) -> Path:
    """As `haltere simulate`. Returns the sequence's folder."""
    _core.simulate(Path(out), assignments(settings))
    return Path(out)
