"""What `haltere import-bag` runs. It stands apart from `haltere`, so that it needs no compiling."""


class BagError(Exception):
    """Its message names the cause and the cure."""
