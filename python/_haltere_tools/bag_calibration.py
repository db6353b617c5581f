"""Writes the sensor.yaml files that a bag's camera_info and tf_static allow."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from . import Message, warn
from .aid_streams import AidStream
from .bag_parts import TRANSFORMS
from .realsense import DISTORTION_MODELS, camera_info_topic
from .static_frames import Matrix, StaticFrames
from .streams import PoseStream, Stream
from .topics import CAMERAS

_GUESSED_NOISE = """\
# A bag does not state these. They suit a common MEMS IMU; a run measures the white noise.
gyroscope_noise_density: 2.0e-4
gyroscope_random_walk: 2.0e-5
accelerometer_noise_density: 2.0e-3
accelerometer_random_walk: 3.0e-3
"""


def _info_topic(image_topic: str, infos: list[str]) -> str | None:
    """That in the nearest namespace above the image."""
    if (own := camera_info_topic(image_topic)) in infos:
        return own
    near = [it for it in infos if image_topic.startswith(it.rpartition("/")[0] + "/")]
    return max(near, key=lambda it: (it.count("/"), it.endswith("/camera_info")), default=None)


def _numbers(info: Message, name: str) -> list[float]:
    """ROS 1 spells the matrices in capitals."""
    return list(map(float, getattr(info, name if hasattr(info, name) else name.upper())))


def _pose_lines(pose: Matrix) -> str:
    pose = np.vstack([pose[:3], [0, 0, 0, 1]])
    return f"T_BS:\n  cols: 4\n  rows: 4\n  data: {pose.ravel().tolist()}\n"


def _lens_lines(info: Message, is_rectified: bool) -> str | None:
    k, distortion = _numbers(info, "k"), _numbers(info, "d")
    if is_rectified:
        k, distortion = np.reshape(_numbers(info, "p"), (3, 4))[:, :3].ravel().tolist(), []
    name = DISTORTION_MODELS.get(info.distortion_model, info.distortion_model)
    if distortion and name in ("equidistant", "fisheye"):
        model, distortion = "equidistant", distortion[:4]
    elif not any(distortion):
        model, distortion = "none", []
    elif name in ("plumb_bob", "rational_polynomial"):
        if any(distortion[8:]):
            warn("the distortion's coefficients after the eighth are not applied")
        model, distortion = "radtan", distortion[:8]
    else:
        return None
    if (
        not k[0] > 0
        or max(info.binning_x, info.binning_y) > 1
        or info.roi.x_offset
        or info.roi.y_offset
    ):
        return None
    return (
        f"resolution: [{info.width}, {info.height}]\ncamera_model: pinhole\n"
        f"intrinsics: {[k[0], k[4], k[2], k[5]]}\n"
        f"distortion_model: {model}\ndistortion_coefficients: {distortion}\n"
    )


def _rectified_from_raw(info: Message) -> Matrix:
    matrix = np.eye(4)
    if any(rotation := _numbers(info, "r")):
        matrix[:3, :3] = np.reshape(rotation, (3, 3))
    return matrix


class BagCalibration:
    def __init__(self, types: Mapping[str, str], streams: Mapping[str, Stream]) -> None:
        infos = sorted(it for it, kind in types.items() if kind == "sensor_msgs/msg/CameraInfo")
        self._streams = streams
        self._info_topics = {
            name: topic
            for name in CAMERAS
            if name in streams and (topic := _info_topic(streams[name].topic, infos))
        }
        self._infos: dict[str, Message] = {}
        self._frames = StaticFrames()
        self.topics = set(self._info_topics.values()) | {
            it for it, kind in types.items() if kind == TRANSFORMS and it.endswith("tf_static")
        }

    def add(self, topic: str, message: Message) -> None:
        if hasattr(message, "transforms"):
            self._frames.add(message)
        else:
            self._infos.setdefault(topic, message)

    def _in_imu(self, frame: str) -> Matrix | None:
        imu = self._streams.get("imu0") or self._streams.get("gyro")
        return self._frames.pose(frame, imu.frame) if imu else None

    def _raw_pose(self, name: str) -> Matrix | None:
        info = self._infos[self._info_topics[name]]
        pose = self._in_imu(self._streams[name].frame or info.header.frame_id)
        p = _numbers(info, "p")
        partner = CAMERAS[CAMERAS.index(name) - 1]
        if name == "cam0" or partner not in self._info_topics or not (p[0] and p[3]):
            return pose
        first = self._raw_pose(partner)
        if first is None or (pose is not None and not np.allclose(pose, first)):
            return pose
        # Both cameras of a pair may have the left one's frame; P then holds the baseline.
        shift = np.eye(4)
        shift[0, 3] = -p[3] / p[0]
        left = self._infos[self._info_topics[partner]]
        return first @ _rectified_from_raw(left).T @ shift @ _rectified_from_raw(info)

    def _write_camera(self, name: str, folder: Path) -> bool:
        """Returns whether the camera's calibration is whole."""
        topic = self._info_topics[name]
        is_rectified = bool(re.search(r"(\b|_)rect", self._streams[name].topic))
        if not (lines := _lens_lines(self._infos[topic], is_rectified)):
            warn(
                f"{topic}: is uncalibrated, binned, cropped or of an unknown model, and is not used"
            )
            return False
        pose = self._raw_pose(name)
        if pose is not None:
            turn = _rectified_from_raw(self._infos[topic]).T if is_rectified else np.eye(4)
            lines = _pose_lines(pose @ turn) + lines
        (folder / "sensor.yaml").write_text(lines)
        source = (
            "no pose, since tf_static does not join it to the IMU"
            if pose is None
            else "its pose from tf_static"
        )
        print(f"{name}  its lens from {topic}, and {source}")
        return pose is not None

    def write(self, mav0: Path) -> None:
        whole = {name for name in self._info_topics if self._write_camera(name, mav0 / name)}
        if whole and whole == self._streams.keys() & set(CAMERAS):
            (mav0 / "imu0/sensor.yaml").write_text(_GUESSED_NOISE)
            print("imu0  its noise is a guess")
        for name, stream in self._streams.items():
            if isinstance(stream, AidStream):
                if (pose := self._in_imu(stream.frame)) is None:
                    warn(
                        f"{name}: tf_static does not place it, so its T_BS is the IMU's; correct it"
                    )
                lines = _pose_lines(np.eye(4) if pose is None else pose) + stream.noise_lines()
                (mav0 / name / "sensor.yaml").write_text(lines)
        reference = self._streams.get("reference")
        if isinstance(reference, PoseStream) and reference.folder.exists():
            if (pose := self._in_imu(reference.frame)) is None:
                print("reference  taken for the IMU's poses")
            else:
                (reference.folder / "sensor.yaml").write_text(_pose_lines(pose))
