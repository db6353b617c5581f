import shlex
import sys
from pathlib import Path

from . import BagError


def main(arguments: list[str]) -> int:
    """The program has parsed the command line; a topic that was not given is empty."""
    bag, out, cam0, cam1, imu = arguments
    try:
        from .bag import import_bag
    except ModuleNotFoundError as error:
        print(
            f"haltere: importing a bag needs the Python library {error.name}; run\n"
            "  python3 -m venv bags && . bags/bin/activate && pip install rosbags",
            file=sys.stderr,
        )
        return 2
    try:
        streams = import_bag(Path(bag), Path(out), {"cam0": cam0, "cam1": cam1, "imu0": imu})
    except BagError as error:
        print(f"haltere: {bag}: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"haltere: {error.filename or out}: {error.strerror or error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for stream in streams:
        print(f"{stream.name}  {stream.count} messages from {stream.topic}")
        for warning in stream.warnings():
            print(f"warning: {stream.topic}: {warning}", file=sys.stderr)
    if missing := {"cam0", "imu0"} - {stream.name for stream in streams}:
        print(
            f"warning: the bag has nothing for {missing.pop()}, which a run needs", file=sys.stderr
        )
    print(f"Next: haltere run {shlex.quote(out)} --out DIR --calib CAMCHAIN.yaml --calib IMU.yaml")
    return 0
