"""Reads a bag into a sequence, which appears whole or not at all."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from . import BagError, Message
from .streams import Stream
from .topics import choose_topics


@contextmanager
def _blaming_the_bag() -> Iterator[None]:
    """A damaged bag fails in any of the libraries that unpack it, each with its own exceptions."""
    try:
        yield
    except Exception as error:
        raise BagError(
            f"cannot read the bag: {error or type(error).__name__}; if its recording was cut "
            "off, reindex it with ROS's own tools"
        ) from error


def _messages(reader: AnyReader, topics: set[str]) -> Iterator[tuple[str, Message]]:
    connections = [connection for connection in reader.connections if connection.topic in topics]
    with _blaming_the_bag():
        for connection, _, data in reader.messages(connections):
            yield connection.topic, reader.deserialize(data, connection.msgtype)


def _write_streams(reader: AnyReader, mav0: Path, given: Mapping[str, str]) -> list[Stream]:
    types = {it.topic: it.msgtype for it in reader.connections if it.msgcount > 0}
    streams = {
        topic: Stream(mav0 / name, topic, types[topic])
        for name, topic in choose_topics(types, given).items()
    }
    for topic, message in _messages(reader, set(streams)):
        streams[topic].add(message)
    for stream in streams.values():
        stream.close()
    return list(streams.values())


def import_bag(bag: Path, out: Path, given_topics: Mapping[str, str]) -> list[Stream]:
    if not bag.exists():
        raise BagError("no such file or folder")
    if out.exists() and any(out.iterdir()):
        raise BagError(f"{out} is not empty; choose another --out")
    with _blaming_the_bag():
        # Older ROS 2 bags do not define their messages, and these three have never changed.
        reader = AnyReader([bag], default_typestore=get_typestore(Stores.LATEST))
        reader.open()
    is_new = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    partial = Path(mkdtemp(prefix=".partial-", dir=out))
    try:
        streams = _write_streams(reader, partial / "mav0", given_topics)
        (partial / "mav0").rename(out / "mav0")
        return streams
    finally:
        reader.close()
        shutil.rmtree(partial)
        if is_new and not any(out.iterdir()):
            out.rmdir()
