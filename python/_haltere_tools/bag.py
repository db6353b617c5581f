"""Reads a bag into a sequence."""

from pathlib import Path

from . import ToolError, warn
from .aid_streams import AID_STREAMS
from .bag_calibration import BagCalibration
from .bag_parts import Part, find_parts
from .streams import ImageStream, ImuStream, PoseStream, Stream, write_imu
from .topics import FLAGS, choose_topics


def _check_depth_size(streams: dict[str, Stream]) -> None:
    depth, camera = streams.get("depth0"), streams.get("cam0")
    if not isinstance(depth, ImageStream) or not isinstance(camera, ImageStream):
        return
    if depth.size and camera.size and depth.size != camera.size:
        raise ToolError(
            f"{depth.topic} is not registered to {camera.topic}, since their sizes differ; give an "
            "aligned topic with --depth, or --depth none"
        )


def _import(parts: list[Part], mav0: Path, given: dict[str, str]) -> None:
    types = {topic: kind for part in parts for topic, kind in part.types.items()}
    streams: dict[str, Stream] = {}
    for name, topic in choose_topics(types, given).items():
        if name.startswith(("cam", "depth")):
            streams[name] = ImageStream(topic, mav0 / name)
        elif name == "reference":
            streams[name] = PoseStream(topic, mav0 / "state_groundtruth_estimate0")
        elif name in AID_STREAMS:
            streams[name] = AID_STREAMS[name](topic, mav0 / name)
        else:
            streams[name] = ImuStream(topic, name)
    calibration = BagCalibration(types, streams)
    topics = {stream.topic for stream in streams.values()}
    for part in parts:
        for topic, message in part.messages(topics | calibration.topics):
            for stream in streams.values():
                if stream.topic == topic:
                    stream.add(message)
            if topic not in topics:
                calibration.add(topic, message)
    for name, stream in streams.items():
        stream.close()
        print(f"{name}  {len(stream.rows)} messages from {stream.topic}")
    _check_depth_size(streams)
    write_imu(streams, mav0 / "imu0")
    calibration.write(mav0)
    for name in ("cam0", "imu0"):
        if not (mav0 / name).exists():
            warn(f"the bag has nothing for {name}, which a run needs")


def run(out: str, *words: str) -> None:
    """The words are a topic for each of FLAGS, and then the bag's files."""
    parts = find_parts([Path(it) for it in words[len(FLAGS) :]])
    if len(parts) > 1:
        print(f"The recording has {len(parts)} parts: {', '.join(it.path.name for it in parts)}")
    try:
        _import(parts, Path(out, "mav0"), dict(zip(FLAGS, words, strict=False)))
    except ToolError as error:
        if error.__cause__:
            raise
        raise ToolError(f"{parts[0].path}: {error}") from None
