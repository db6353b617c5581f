"""Chooses the topic of each sensor."""

import re
from collections.abc import Mapping
from itertools import pairwise

from . import ToolError, warn

_IMU = {"sensor_msgs/msg/Imu"}
_VECTORS = {*_IMU, "geometry_msgs/msg/Vector3Stamped"}
_IMAGES = {"sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"}
_POSES = {
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
    "geometry_msgs/msg/TransformStamped",
    "nav_msgs/msg/Odometry",
}
_TWISTS = {
    "geometry_msgs/msg/TwistStamped",
    "geometry_msgs/msg/TwistWithCovarianceStamped",
    "nav_msgs/msg/Odometry",
}

CAMERAS = [f"cam{number}" for number in range(8)]
# Each sensor's flag, and the types of message that it takes.
FLAGS = {
    **{name: (f"--{name}", _IMAGES) for name in CAMERAS},
    "depth0": ("--depth", _IMAGES),
    "imu0": ("--imu", _IMU),
    "gyro": ("--gyro", _VECTORS),
    "accel": ("--accel", _VECTORS),
    "reference": ("--reference", _POSES),
    "wheel0": ("--wheels", _TWISTS),
    "gnss0": ("--gnss", {"sensor_msgs/msg/NavSatFix"}),
}
# As realsense-ros names them, and as the SDK does.
_REALSENSE_NAMES = (
    ("infra1", "infra2"),
    ("fisheye1", "fisheye2"),
    ("Infrared_1", "Infrared_2"),
    ("Fisheye_1", "Fisheye_2"),
)
_STEREO_NAMES = (("left", "right"), ("cam0", "cam1"), *_REALSENSE_NAMES)


def _listing(topics: list[str]) -> str:
    return "".join(f"\n  {topic}" for topic in topics) or " none"


def _stereo_pair(topics: list[str]) -> list[str] | None:
    """Two topics whose names differ only as a left and a right camera's do."""
    for first, second in (topics, topics[::-1]) if len(topics) == 2 else ():
        if any(first.replace(left, right) == second for left, right in _STEREO_NAMES):
            return [first, second]
    return None


def _realsense_pair(topics: list[str]) -> list[str] | None:
    """Beside its colour camera, whose shutter rolls."""
    others = [it for it in topics if not re.search(r"/color(_0)?/", it, re.IGNORECASE)]
    pair = _stereo_pair(others)
    return pair if pair and any(left in pair[0] for left, _ in _REALSENSE_NAMES) else None


def _named(pattern: str, topics: list[str]) -> list[str]:
    return [topic for topic in topics if re.search(pattern, topic, re.IGNORECASE)]


def _numbered_cameras(topics: list[str]) -> list[str] | None:
    """Topics whose names differ only in a number from 0 on, as in /cam2/image_raw."""
    first = next((it for it in topics if "cam0" in it), "")
    series = [first.replace("cam0", name) for name in CAMERAS[: len(topics)]]
    return series if sorted(series) == topics else None


def _choose_cameras(images: list[str], chosen: dict[str, str]) -> list[str]:
    """Like the next, adds to `chosen`, and returns what is left in doubt."""
    given = [chosen[name] for name in (*CAMERAS, "depth0") if name in chosen]
    for earlier, name in pairwise(CAMERAS):
        if name in chosen and (earlier not in chosen or given.count(chosen[name]) > 1):
            raise ToolError(f"--{name} needs another topic for --{earlier}")
    if "cam0" in chosen:
        return []
    free = [it for it in images if it not in given]
    cameras = [it for it in free if not _is_depth(it)] or free
    cameras = _realsense_pair(cameras) or cameras
    rig = _stereo_pair(cameras) or _numbered_cameras(cameras) or cameras[:1]
    if len(rig) < len(cameras):
        return [f"choose --cam0, and for more cameras --cam1 to --cam7, from:{_listing(cameras)}"]
    chosen.update(zip(CAMERAS, rig, strict=False))
    return []


def _is_depth(topic: str) -> bool:
    """A depth camera's own name may say depth too, as in /depth_camera/color/image_raw."""
    parts = topic.lower().split("/")
    named = [it for it in parts if re.search("depth|colou?r|rgb|infra|left|right", it)]
    return bool(named) and "depth" in named[-1] and bool(re.search("image|registered", topic))


def _is_registered(depth: str, camera: str) -> bool:
    """A RealSense's raw depth is as its first infrared camera sees it."""
    stream = re.search(r"/(aligned_depth_to_(\w+)|depth_registered|depth|Depth_0)/", depth)
    if not stream or not camera.startswith(depth[: stream.start() + 1]):
        return False
    own_name = camera[stream.start() :]
    if stream[2]:
        return own_name.startswith(f"/{stream[2]}/")
    if "registered" in depth:
        return bool(re.match(r"/(colou?r|rgb|left)/", own_name))
    return bool(re.match(r"/(infra1?|Infrared_[01])/", own_name))


def _choose_depth(images: list[str], chosen: dict[str, str], cameras_are_given: bool) -> None:
    depths = [it for it in images if _is_depth(it) and it not in chosen.values()]
    registered = [it for it in depths if _is_registered(it, chosen["cam0"])]
    # Whoever names the cameras names the depth too.
    if registered and cameras_are_given:
        print(f"To use the depth too, add --depth {registered[0]}")
    elif registered:
        chosen["depth0"] = registered[0]
    elif depths and not cameras_are_given:
        warn(f"if one of these is registered to cam0, give it with --depth:{_listing(depths)}")


def _choose_imu(fitting: Mapping[str, list[str]], chosen: dict[str, str]) -> list[str]:
    if "imu0" in chosen:
        return []
    gyros, accels = _named("gyr", fitting["gyro"]), _named("acc", fitting["accel"])
    halves = {
        "gyro": [it for it in gyros if it not in accels],
        "accel": [it for it in accels if it not in gyros],
    }
    is_split = all(halves.values())
    whole = [it for it in fitting["imu0"] if not is_split or (it in gyros) == (it in accels)]
    wants_halves = chosen.keys() & halves.keys() or (is_split and not whole)
    if not wants_halves and not whole:
        return []
    questions = []
    for name, topics in halves.items() if wants_halves else [("imu0", whole)]:
        if name not in chosen and len(topics) == 1:
            chosen[name] = topics[0]
        elif name not in chosen:
            questions.append(f"choose {FLAGS[name][0]} from:{_listing(fitting[name])}")
    if "gyro" in chosen and chosen["gyro"] == chosen.get("accel"):
        raise ToolError("give a topic of both sensors with --imu")
    return questions


def _choose_reference(poses: list[str], chosen: dict[str, str]) -> None:
    likely = _named(r"truth|vicon|mocap|optitrack|vrpn|reference|(\b|_)gt(\b|_)", poses) or poses
    if len(likely) == 1:
        chosen["reference"] = likely[0]
    elif likely:
        warn(f"to score against one of these, give it with --reference:{_listing(poses)}")


def choose_topics(types: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """From each topic's message type and the user's choices, the topic of each sensor."""
    fitting = {
        name: sorted(topic for topic, kind in types.items() if kind in kinds)
        for name, (_, kinds) in FLAGS.items()
    }
    chosen = {
        name: it
        for name, it in given.items()
        if it and (it != "none" or name not in ("reference", "depth0"))
    }
    for name, topic in chosen.items():
        if topic not in fitting[name]:
            raise ToolError(
                f"{topic} is no topic for {FLAGS[name][0]}; those are:{_listing(fitting[name])}"
            )
    if questions := _choose_cameras(fitting["cam0"], chosen) + _choose_imu(fitting, chosen):
        raise ToolError("the topics are ambiguous; " + "\nand ".join(questions))
    if not chosen:
        others = [f"{topic} ({kind})" for topic, kind in sorted(types.items())]
        raise ToolError(f"it has no Image, CompressedImage or Imu topic, only:{_listing(others)}")
    if "depth0" in chosen and chosen.get("cam0") in (None, chosen["depth0"]):
        raise ToolError("--depth needs another topic for --cam0, to which it is registered")
    if "cam0" in chosen and not given.get("depth0"):
        _choose_depth(fitting["depth0"], chosen, bool(given.get("cam0")))
    if not given.get("reference"):
        _choose_reference(fitting["reference"], chosen)
    if "wheel0" in chosen and chosen["wheel0"] == chosen.get("reference"):
        warn(
            f"{chosen['wheel0']} is also the reference, so an error against it flatters a run that "
            "uses the wheels; --reference chooses another, or none"
        )
    return {name: chosen[name] for name in FLAGS if name in chosen}
