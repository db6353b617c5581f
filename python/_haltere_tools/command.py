import signal
import sys
from importlib import import_module

from . import ToolError

_LIBRARIES = {"bag": "rosbags pillow", "video": "av numpy", "view": "rerun-sdk"}


def main(arguments: list[str]) -> int:
    """The program has parsed the command line; a flag that was not given is empty."""
    tool, *words = arguments
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The program cleans up.
    try:
        import_module(f".{tool}", __package__).run(*words)
    except ModuleNotFoundError as error:
        cause = (
            f"this needs the Python library {error.name}; run\n"
            f"  python3 -m venv tools && . tools/bin/activate && pip install {_LIBRARIES[tool]}"
        )
    except ToolError as error:
        cause = str(error)
    except OSError as error:
        cause = f"{error.filename or words[0]}: {error.strerror or error}"
    except MemoryError:
        cause = "out of memory"
    else:
        return 0
    print(f"haltere: {cause}", file=sys.stderr)
    return 2
