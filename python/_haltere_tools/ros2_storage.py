"""Opens a ROS 2 bag whatever its other topics hold.

rosbags reads every topic's definition when it opens a file, and fails on one that is not ROS's:
"unknown", which a recorder writes for a type that it lacks, or a binary one such as Protobuf's.
The import needs no definition, so all are kept from it.
"""

import re
from functools import cache
from pathlib import Path

import apsw
from rosbags import rosbag2
from rosbags.interfaces import MessageDefinition, MessageDefinitionFormat
from rosbags.rosbag2 import storage_mcap


def _hide_definitions(database: apsw.Connection) -> None:
    """A temporary view comes before the file's own table, and leaves the file as it is."""
    database.execute(
        "CREATE TEMP VIEW message_definitions (id, topic_type, encoding, "
        "encoded_message_definition, type_description_hash) AS SELECT 0, '', '', '', '' WHERE 0"
    )


@cache
def _pass_over_definitions() -> None:
    nothing = MessageDefinition(MessageDefinitionFormat.NONE, "")
    storage_mcap.get_msgdef = lambda schema: nothing
    storage_mcap.read_string = lambda bio: storage_mcap.read_bytes(bio).decode(errors="replace")
    apsw.connection_hooks.append(_hide_definitions)


def ros2_reader(path: Path) -> rosbag2.Reader:
    _pass_over_definitions()
    return rosbag2.Reader(path)


def has_usable_index(folder: Path) -> bool:
    """rosbags refuses a metadata.yaml with one topic that is not in CDR, but takes the files."""
    index = folder / "metadata.yaml"
    if not index.exists():
        return False
    text = index.read_text(errors="replace")
    is_compressed = re.search(r"compression_format:\W*zstd", text)
    return bool(is_compressed) or not re.search(r"serialization_format:(?!\W*cdr\b)", text)
