"""Finds all files of one recording, which ROS may have split, and reads their messages."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from pathlib import Path

from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Connection
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from . import Message, ToolError
from .realsense import split_depth_unit
from .ros2_storage import has_usable_index, ros2_reader

TRANSFORMS = "tf2_msgs/msg/TFMessage"
_LONGEST_PAUSE_NS = 5 * 10**9
_DATE = r"\d{4}(-\d\d){5}"


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """A damaged bag fails in any of the libraries that unpack it, each with its own exceptions."""
    try:
        yield
    except Exception as error:
        raise ToolError(
            f"{path}: cannot read the bag: {error or type(error).__name__}; if its recording was "
            "cut off, reindex it with ROS's own tools"
        ) from error


@cache
def _decoder(is_ros1: bool) -> Callable[[bytes, str], Message]:
    """The messages that are read have never changed, so no definition in a bag is needed."""
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    if not is_ros1:
        return store.deserialize_cdr
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS))

    def decode(data: bytes, kind: str) -> Message:
        if kind != "sensor_msgs/msg/Image":
            return store.deserialize_ros1(data, kind)
        data, depth_unit_m = split_depth_unit(data)
        image: Message = store.deserialize_ros1(data, kind)
        image.depth_units = depth_unit_m
        return image

    return decode


def _ros_connections(reader: rosbag1.Reader | rosbag2.Reader) -> list[Connection]:
    """An MCAP file may also hold JSON or Protobuf, even under the name of a ROS type."""
    return [
        it
        for it in reader.connections
        if it.msgcount > 0 and getattr(it.ext, "serialization_format", "cdr") == "cdr"
    ]


class Part:
    def __init__(self, path: Path) -> None:
        self.path = path
        with _blaming(path), self._reader() as reader:
            self.start_ns: int = reader.start_time
            self.end_ns: int = reader.end_time
            self.types = {it.topic: it.msgtype for it in _ros_connections(reader)}

    def _reader(self) -> rosbag1.Reader | rosbag2.Reader:
        return rosbag1.Reader(self.path) if self.path.suffix == ".bag" else ros2_reader(self.path)

    def is_continued_by(self, later: "Part") -> bool:
        overlap_ns = min(10**9, (self.end_ns - self.start_ns) // 2 + 1)
        return -overlap_ns <= later.start_ns - self.end_ns < _LONGEST_PAUSE_NS

    def messages(self, topics: set[str]) -> Iterator[tuple[str, Message]]:
        decode = _decoder(self.path.suffix == ".bag")
        with _blaming(self.path), self._reader() as reader:
            connections = [it for it in _ros_connections(reader) if it.topic in topics]
            for connection, _, data in reader.messages(connections) if connections else ():
                yield connection.topic, decode(data, connection.msgtype)


def _series_and_number(path: Path) -> tuple[str, int] | None:
    """Each part of a ROS 1 bag may have its own date in its name."""
    match = re.fullmatch(r"(.*)_(\d+)", path.stem)
    return (re.sub(_DATE, "", match[1]) + path.suffix, int(match[2])) if match else None


def _with_neighbours(part: Part) -> list[Part]:
    """Files that are numbered in a row may also be separate takes, which their times tell."""
    if not (own := _series_and_number(part.path)):
        return [part]
    siblings = sorted(part.path.parent.iterdir())
    chain = [part]
    for step in (-1, 1):
        last, number = part, own[1]
        while True:
            number += step
            found = (Part(it) for it in siblings if _series_and_number(it) == (own[0], number))
            joined = [
                it
                for it in found
                if (last.is_continued_by(it) if step > 0 else it.is_continued_by(last))
            ]
            if not joined:
                break
            chain.append(last := joined[0])
    return chain


def _parts_of(source: Path) -> list[Part]:
    if source.is_file():
        index = source.with_name("metadata.yaml")
        if has_usable_index(source.parent) and source.name.encode() in index.read_bytes():
            return [Part(source.parent)]
        return _with_neighbours(Part(source))
    if has_usable_index(source):
        return [Part(source)]
    files = sorted(it for it in source.iterdir() if it.suffix in (".bag", ".db3", ".mcap"))
    parts = sorted(map(Part, files), key=lambda it: it.start_ns)
    if not parts:
        raise ToolError(f"{source}: holds no bag")
    for first, second in pairwise(parts):
        if second.start_ns - first.end_ns >= _LONGEST_PAUSE_NS:
            raise ToolError(
                f"{second.path} does not continue {first.path}; give the files of one recording"
            )
    return parts


def find_parts(sources: Sequence[Path]) -> list[Part]:
    """In the order of their times."""
    parts = {it.path.resolve(): it for source in sources for it in _parts_of(source)}
    return sorted(parts.values(), key=lambda it: it.start_ns)
