"""Shows a result folder in Rerun. The frames come from the program, on the standard input."""

import csv
import json
import os
import shutil
import sys
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import rerun as rr
import rerun.blueprint as rrb

from . import ToolError

_IMU = "world/imu"
_TRAIL_FRAMES = 6
_ORANGE, _BLUE, _GREEN, _GREY = (230, 120, 20), (60, 130, 230), (40, 200, 90), (150, 150, 150)
_VIOLET = (224, 139, 255)  # Of a feature without a verdict, as in the report.
_HEALTH_PLOTS = {
    "features": ["tracks", "inliers", "distrusted"],
    "noise": ["pixel_sigma", "gyro_noise", "accel_noise"],
    "state": ["tracking", "at_rest", "scale_sigma"],
}

Poses = dict[int, list[float]]


def _poses(file: Path) -> Poses:
    rows = map(str.split, file.read_text().splitlines() if file.exists() else [])
    return {int(Decimal(t).scaleb(9)): list(map(float, pose)) for t, *pose in rows}


def _table(file: Path) -> list[dict[str, str]]:
    """Earlier releases wrote fewer files."""
    header, *lines = file.read_text().splitlines() if file.exists() else [""]
    names = [name.split(" [")[0] for name in header.lstrip("#").split(",")]
    return list(csv.DictReader(lines, names))


def _at(t_ns: int | str) -> None:
    rr.set_time("time", timestamp=np.datetime64(int(t_ns), "ns"))


def _log_map(file: Path) -> None:
    _, _, body = file.read_bytes().partition(b"end_header\n")
    points = np.frombuffer(body, [("xyz", "f4", 3), ("rgb", "u1", 3)], len(body) // 15)
    rr.log("world/map", rr.Points3D(points["xyz"], colors=points["rgb"]), static=True)


def _log_path(name: str, positions: list[list[float]], colour: tuple[int, int, int]) -> None:
    if positions:
        rr.log(
            f"world/{name}",
            rr.LineStrips3D([[it[:3] for it in positions]], colors=colour),
            static=True,
        )


def _log_rig(cameras: dict[str, Any], poses: Poses) -> None:
    for name, camera in cameras.items():
        mount = rr.Transform3D(translation=camera["position"], quaternion=camera["xyzw"])
        lens = rr.Pinhole(
            resolution=camera["size"],
            focal_length=camera["focal_px"],
            principal_point=camera["centre"],
            image_plane_distance=0.4,
        )
        rr.log(f"{_IMU}/{name}", mount, static=True)
        rr.log(f"{_IMU}/{name}", lens, static=True)
    for t_ns, pose in poses.items():
        _at(t_ns)
        rr.log(
            _IMU,
            rr.Transform3D(translation=pose[:3], quaternion=rr.Quaternion(xyzw=pose[3:])),
        )


def _log_loops(rows: list[dict[str, str]], poses: Poses) -> None:
    """Those to an earlier run's places have no end on this path."""
    stamps = np.array(list(poses))
    for number, row in enumerate(rows):
        ends = [int(row["timestamp"]), int(row["earlier_timestamp"])]
        if row["kept"] == "1" and poses and stamps[0] <= ends[1] <= stamps[-1]:
            _at(ends[0])
            line = [poses[stamps[np.abs(stamps - end).argmin()]][:3] for end in ends]
            rr.log(f"world/loops/{number}", rr.LineStrips3D([line], colors=_GREEN))


def _log_plots(result: Path) -> list[str]:
    """Returns the names of the calibration's values."""
    faults = ""
    for row in _table(result / "health.csv"):
        _at(row["timestamp"])
        for plot, names in _HEALTH_PLOTS.items():
            for name in names:
                rr.log(f"health/{plot}/{name}", rr.Scalars(float(row[name])))
        if row["faults"] != faults:
            faults = row["faults"]
            rr.log("faults", rr.TextLog(faults or "none"))
    history = _table(result / "calibration_history.csv")
    for row in history:
        _at(row["timestamp"])
        rr.log(f"calibration/{row['name']}", rr.Scalars(float(row["value"])))
    return list(dict.fromkeys(row["name"] for row in history))


def _rgb(colour: int) -> tuple[int, int, int]:
    return colour >> 16, colour >> 8 & 255, colour & 255


def _log_frames(cameras: dict[str, Any], verdicts: list[str], palette: list[int]) -> None:
    trails_of: dict[str, dict[int, deque[tuple[float, float]]]] = {name: {} for name in cameras}
    for line in sys.stdin.buffer:
        frame = json.loads(line)
        _at(frame["t_ns"])
        name = frame["camera"]
        path, size, trails = f"{_IMU}/{name}", cameras[name]["size"], trails_of[name]
        if frame["bytes"]:
            pixels = np.frombuffer(sys.stdin.buffer.read(frame["bytes"]), np.uint8)
            image = rr.Image(pixels.reshape(size[1], size[0], -1))
            rr.log(f"{path}/image", image.compress(jpeg_quality=80))
        tracks = frame["tracks"]
        trails = {track: trails.get(track, deque(maxlen=_TRAIL_FRAMES)) for track, *_ in tracks}
        trails_of[name] = trails
        for track, u, v, _ in tracks:
            trails[track].append((u + 0.5, v + 0.5))
        colours = [_VIOLET if it is None else _rgb(palette[it]) for *_, it in tracks]
        rr.log(
            f"{path}/tracks",
            rr.LineStrips2D([list(it) for it in trails.values()], colors=colours),
        )
        features = rr.Points2D(
            [it[-1] for it in trails.values()],
            colors=colours,
            labels=[verdicts[it] for *_, it in tracks if it is not None],
            show_labels=False,
        )
        rr.log(f"{path}/features", features)


def _layout(cameras: list[str], calibrated: list[str]) -> rrb.Blueprint:
    health = [rrb.TimeSeriesView(origin=f"health/{it}", name=it) for it in _HEALTH_PLOTS]
    values = [rrb.TimeSeriesView(origin=f"calibration/{it}", name=it) for it in calibrated]
    plots = [
        rrb.Tabs(*health, rrb.TextLogView(origin="faults")),
        *([rrb.Tabs(*values)] if values else []),
    ]
    return rrb.Blueprint(
        rrb.Horizontal(
            rrb.Spatial3DView(origin="world"),
            rrb.Vertical(
                rrb.Grid(*(rrb.Spatial2DView(origin=f"{_IMU}/{it}", name=it) for it in cameras)),
                *plots,
            ),
        )
    )


def _log_result(result: Path, head: dict[str, Any]) -> None:
    try:
        causal, smoothed = (
            _poses(result / f"{it}.tum") for it in ("trajectory", "trajectory_smoothed")
        )
        rr.log("world", rr.ViewCoordinates.RIGHT_HAND_Z_UP, static=True)
        _log_path("estimate", list(causal.values()), _ORANGE)
        _log_path("smoothed", list(smoothed.values()), _BLUE)
        _log_path("ground_truth", head["reference"], _GREY)
        _log_map(result / "map.ply")
        _log_rig(head["cameras"], smoothed or causal)
        _log_loops(_table(result / "loops.csv"), smoothed or causal)
        rr.send_blueprint(_layout(list(head["cameras"]), _log_plots(result)))
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise ToolError(f"{result}: one of its tables is damaged: {error}") from None
    _log_frames(head["cameras"], head["verdicts"], head["colours"])


def _copy(pipe: BinaryIO, file: BinaryIO) -> None:
    """Reads to the end even after a failure, or Rerun would wait for ever."""
    try:
        shutil.copyfileobj(pipe, file)
    finally:
        while pipe.read(1 << 16):
            pass


def _save(result: Path, head: dict[str, Any], draft: str) -> None:
    """Through a pipe, as Rerun only logs a failure to write, and takes only names in UTF-8."""
    reading, writing = os.pipe()
    with (
        Path(draft).open("wb") as file,
        os.fdopen(reading, "rb") as pipe,
        ThreadPoolExecutor() as pool,
    ):
        copied = pool.submit(_copy, pipe, file)
        try:
            rr.save(f"/dev/fd/{writing}")
            _log_result(result, head)
        finally:
            os.close(writing)
            rr.disconnect()
        copied.result()


def run(folder: str, draft: str, name: str) -> None:
    """Opens a window, or writes to `draft`, which the user knows as `name`."""
    head = json.loads(sys.stdin.buffer.readline())
    rr.init("haltere", default_enabled=True)
    try:
        if draft:
            _save(Path(folder), head, draft)
        else:
            rr.spawn()
            _log_result(Path(folder), head)
            rr.disconnect()
    except RuntimeError as error:
        raise ToolError(f"{name or 'Rerun'}: {error}") from None
    except OSError as error:
        if not draft or error.filename not in (None, draft):
            raise
        raise ToolError(f"{name}: cannot write: {error.strerror}") from None
