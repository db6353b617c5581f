"""The `haltere` command of a pip installation."""

import os
import sys
from pathlib import Path


def main() -> None:
    os.environ.setdefault("HALTERE_PYTHON", sys.executable)  # It has what import and view need.
    name = sys.argv[0] if Path(sys.argv[0]).name == "haltere" else "haltere"
    os.execv(Path(__file__).parent / "_bin" / "haltere", [name, *sys.argv[1:]])
