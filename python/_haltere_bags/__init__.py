"""What `haltere import-bag` runs. It stands apart from `haltere`, so that it needs no compiling."""

from typing import Any, TypeAlias

Message: TypeAlias = Any  # rosbags makes its class from the definition in the bag.


class BagError(Exception):
    """Its message names the cause and the cure."""
