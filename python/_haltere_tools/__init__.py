"""What `haltere import` and `haltere view` run.

It stands apart from `haltere`, so that it needs no compiling.
"""

import sys
from typing import Any, TypeAlias

Message: TypeAlias = Any  # rosbags makes its classes at run time.


class ToolError(Exception):
    """Its message names the cause and the cure."""


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def stamp_ns(message: Message) -> int:
    return int(message.header.stamp.sec) * 10**9 + int(message.header.stamp.nanosec)
