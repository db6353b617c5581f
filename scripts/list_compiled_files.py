"""Usage: list_compiled_files.py BUILD [FOLDER...]

Prints the files that a configured build compiles for the given source folders, or for all.
"""

import json
import sys
from pathlib import Path


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    folders = sys.argv[2:] or ["."]
    # Unity files lie in the build folder, which mirrors the sources.
    roots = [top / folder for top in (Path.cwd(), build) for folder in folders]
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"]).resolve()
        if ".venv" not in file.parts and any(file.is_relative_to(root) for root in roots):
            print(entry["file"])


if __name__ == "__main__":
    main()
