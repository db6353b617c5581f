"""Chooses the topic of each sensor."""

from collections.abc import Mapping

from . import BagError

IMU = "sensor_msgs/msg/Imu"
IMAGE = "sensor_msgs/msg/Image"
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"

_FLAGS = {"cam0": "--cam0", "cam1": "--cam1", "imu0": "--imu"}
_STEREO_NAMES = (
    ("left", "right"),
    ("cam0", "cam1"),
    ("infra1", "infra2"),
    ("fisheye1", "fisheye2"),
)


def _listing(topics: list[str]) -> str:
    return "".join(f"\n  {topic}" for topic in topics) or " none"


def _stereo_pair(topics: list[str]) -> list[str] | None:
    """Two topics whose names differ only as a left and a right camera's do."""
    for first, second in (topics, topics[::-1]) if len(topics) == 2 else ():
        if any(first.replace(left, right) == second for left, right in _STEREO_NAMES):
            return [first, second]
    return None


def choose_topics(types: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """From each topic's message type and the user's choices, the topic of each sensor folder."""
    imus = sorted(topic for topic, kind in types.items() if kind == IMU)
    cameras = sorted(topic for topic, kind in types.items() if kind in (IMAGE, COMPRESSED_IMAGE))
    chosen = {name: topic for name, topic in given.items() if topic}
    for name, topic in chosen.items():
        if topic not in (fitting := imus if name == "imu0" else cameras):
            raise BagError(f"{topic} is no topic for {_FLAGS[name]}; those are:{_listing(fitting)}")
    if "cam1" in chosen and chosen.get("cam0") in (None, chosen["cam1"]):
        raise BagError("--cam1 needs another topic for --cam0")

    doubts = []
    if "cam0" not in chosen:
        if len(cameras) > 1 and not _stereo_pair(cameras):
            doubts.append(f"choose --cam0, and for stereo --cam1, from:{_listing(cameras)}")
        chosen.update(zip(("cam0", "cam1"), _stereo_pair(cameras) or cameras, strict=False))
    if "imu0" not in chosen and imus:
        if len(imus) > 1:
            doubts.append(f"choose --imu from:{_listing(imus)}")
        chosen["imu0"] = imus[0]
    if doubts:
        raise BagError("the topics are ambiguous; " + "\nand ".join(doubts))
    if not chosen:
        others = [f"{topic} ({kind})" for topic, kind in sorted(types.items())]
        raise BagError(f"it has no Image, CompressedImage or Imu topic, only:{_listing(others)}")
    return dict(sorted(chosen.items()))
