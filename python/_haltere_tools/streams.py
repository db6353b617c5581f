"""Gathers one topic, and writes it as one sensor's folder."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import Message, ToolError, stamp_ns, warn
from .images import DamagedImage, compressed_image_file, raw_image_file, size_of

_IMU_COLUMNS = "w_x [rad/s],w_y [rad/s],w_z [rad/s],a_x [m/s^2],a_y [m/s^2],a_z [m/s^2]"

Rows = dict[int, tuple[Any, ...]]


def write_table(folder: Path, columns: str, rows: Rows) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "data.csv").open("w") as file:
        print(f"#timestamp [ns],{columns}", file=file)
        for t_ns in sorted(rows):
            print(t_ns, *rows[t_ns], sep=",", file=file)


def xyz(vector: Message) -> tuple[float, ...]:
    return float(vector.x), float(vector.y), float(vector.z)


class Stream:
    def __init__(self, topic: str) -> None:
        self.topic = topic
        self.frame = ""  # Its name in tf.
        self.rows: Rows = {}  # A bag is in order of arrival, not of header stamps.
        self._skipped: Counter[str] = Counter()

    def add(self, message: Message) -> None:
        self.frame = message.header.frame_id
        if stamp_ns(message) in self.rows:
            self._skipped["with an earlier one's header stamp"] += 1
        elif row := self._row(message):
            self.rows[stamp_ns(message)] = row

    def _row(self, message: Message) -> tuple[Any, ...]:
        """Empty for a message that is skipped."""
        raise NotImplementedError

    def close(self) -> None:
        losses = [f"messages {why} were skipped: {count}" for why, count in self._skipped.items()]
        if len(self.rows) <= 1 and losses:
            raise ToolError(f"{self.topic} is unusable: {'; '.join(losses)}")
        for loss in losses:
            warn(f"{self.topic}: {loss}")


class ImageStream(Stream):
    def __init__(self, topic: str, folder: Path) -> None:
        super().__init__(topic)
        self.folder = folder
        (folder / "data").mkdir(parents=True)

    def size(self) -> tuple[int, int] | None:
        """That of the first image."""
        first = next(iter(self.rows.values()), None)
        return size_of(self.folder / "data" / first[0]) if first else None

    def _convert(self, message: Message) -> tuple[str, bytes]:
        is_raw = hasattr(message, "encoding")
        return raw_image_file(message) if is_raw else compressed_image_file(message)

    def _row(self, message: Message) -> tuple[Any, ...]:
        try:
            ending, data = self._convert(message)
        except DamagedImage:
            self._skipped["with a damaged image"] += 1
            return ()
        except ToolError as error:
            raise ToolError(f"{self.topic}: {error}") from None
        name = f"{stamp_ns(message)}.{ending}"
        (self.folder / "data" / name).write_bytes(data)
        return (name,)

    def close(self) -> None:
        super().close()
        write_table(self.folder, "filename", self.rows)


class ImuStream(Stream):
    def __init__(self, topic: str, sensor: str) -> None:
        super().__init__(topic)
        self._sensor = sensor

    def _row(self, message: Message) -> tuple[Any, ...]:
        if hasattr(message, "vector"):
            return xyz(message.vector)
        gyro, accel = xyz(message.angular_velocity), xyz(message.linear_acceleration)
        return {"gyro": gyro, "accel": accel, "imu0": gyro + accel}[self._sensor]


class PoseStream(Stream):
    def __init__(self, topic: str, folder: Path) -> None:
        super().__init__(topic)
        self.folder = folder

    def _row(self, message: Message) -> tuple[Any, ...]:
        self.frame = getattr(message, "child_frame_id", "")
        if hasattr(message, "transform"):
            position, q = message.transform.translation, message.transform.rotation
        else:
            pose = getattr(message.pose, "pose", message.pose)
            position, q = pose.position, pose.orientation
        row = (*xyz(position), float(q.w), *xyz(q))
        if np.isfinite(row).all() and abs(np.linalg.norm(row[3:]) - 1) < 0.1:
            return row
        self._skipped["without a valid pose"] += 1
        return ()

    def close(self) -> None:
        """A run can do without a reference."""
        try:
            super().close()
        except ToolError as error:
            warn(str(error))
        else:
            write_table(self.folder, "p_x [m],p_y [m],p_z [m],q_w,q_x,q_y,q_z", self.rows)


def _merged(gyro: Rows, accel: Rows) -> Rows:
    """The slower sensor is interpolated at the faster one's stamps. Its gaps stay gaps."""
    most_steps = 5
    gyro_leads = 1.2 * len(gyro) > len(accel)
    fast, slow = (gyro, accel) if gyro_leads else (accel, gyro)
    stamps = np.array(sorted(slow))
    longest_ns = most_steps * np.median(np.diff(stamps)) if len(slow) > 1 else 0
    rows: Rows = {}
    for t_ns, value in fast.items():
        other = slow.get(t_ns)
        if other is None and 0 < (index := np.searchsorted(stamps, t_ns)) < len(stamps):
            before, after = stamps[index - 1 : index + 1].tolist()
            share = (t_ns - before) / (after - before)
            if after - before <= longest_ns:
                other = tuple(
                    a + share * (b - a) for a, b in zip(slow[before], slow[after], strict=True)
                )
        if other:
            rows[t_ns] = value + other if gyro_leads else other + value
    if not rows:
        raise ToolError("the gyro's and the accelerometer's stamps do not overlap")
    return rows


def write_imu(streams: Mapping[str, Stream], folder: Path) -> None:
    if "imu0" in streams:
        write_table(folder, _IMU_COLUMNS, streams["imu0"].rows)
    elif "gyro" in streams:
        write_table(folder, _IMU_COLUMNS, _merged(streams["gyro"].rows, streams["accel"].rows))
