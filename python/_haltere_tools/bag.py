"""Reads a bag into a sequence."""

from pathlib import Path

from . import ToolError, warn
from .aid_streams import AID_STREAMS
from .bag_calibration import BagCalibration
from .bag_parts import Part, find_parts
from .depth_stream import DepthStream
from .streams import ImageStream, ImuStream, PoseStream, Stream, write_imu
from .topics import FLAGS, choose_topics


def _open_streams(types: dict[str, str], mav0: Path, given: dict[str, str]) -> dict[str, Stream]:
    streams: dict[str, Stream] = {}
    cameras: list[ImageStream] = []
    for name, topic in choose_topics(types, given).items():
        if name.startswith("cam"):
            cameras.append(ImageStream(topic, mav0 / name))
            streams[name] = cameras[-1]
        elif name == "depth0":
            streams[name] = DepthStream(topic, mav0 / name, cameras[0], bool(given[name]))
        elif name == "reference":
            streams[name] = PoseStream(topic, mav0 / "state_groundtruth_estimate0")
        elif name in AID_STREAMS:
            streams[name] = AID_STREAMS[name](topic, mav0 / name)
        else:
            streams[name] = ImuStream(topic, name)
    return streams


def _import(parts: list[Part], mav0: Path, given: dict[str, str]) -> None:
    types = {topic: kind for part in parts for topic, kind in part.types.items()}
    streams = _open_streams(types, mav0, given)
    calibration = BagCalibration(types, streams)
    topics = {stream.topic for stream in streams.values()} | calibration.topics
    units = {it.unit_topic: it for it in streams.values() if isinstance(it, DepthStream)}
    for part in parts:
        for topic, message in part.messages(topics | {it for it in units if it}):
            for stream in streams.values():
                if stream.topic == topic:
                    stream.add(message)
            if topic in calibration.topics:
                calibration.add(topic, message)
            if topic in units:
                units[topic].unit_m = float(message.data)
    for name, stream in streams.items():
        stream.close()
        print(f"{name}  {len(stream.rows)} messages from {stream.topic}")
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
