"""Visual-inertial odometry. docs/python.md is the manual.

Stamps are integer nanoseconds, quaternions are x y z w, and all else is in SI units.
"""

from pathlib import Path as _Path

try:
    from ._core import InputError
    from ._core import version as __version__
except ImportError as error:
    if isinstance(error, ModuleNotFoundError):
        raise
    _apt_line = (_Path(__file__).parent / "apt_line.txt").read_text()
    raise ImportError(
        f"Haltere lacks a system library ({error}). On Debian or Ubuntu, run:\n  {_apt_line}"
    ) from None

from ._calibrate import CalibrationError, CalibrationResult, calibrate
from ._calibration import Calibration, Camera, ImuIntrinsics, ImuNoise
from ._factors import Variable
from ._measurements import Feature, Frame, ImuSample, Tracks
from ._offline import Result, TrackingError, evaluate, run, simulate
from ._states import Estimate, Health, Loop, State, Trajectory
from ._streaming import Odometry, Player, Status

__all__ = [
    "Calibration",
    "CalibrationError",
    "CalibrationResult",
    "Camera",
    "Estimate",
    "Feature",
    "Frame",
    "Health",
    "ImuIntrinsics",
    "ImuNoise",
    "ImuSample",
    "InputError",
    "Loop",
    "Odometry",
    "Player",
    "Result",
    "State",
    "Status",
    "TrackingError",
    "Tracks",
    "Trajectory",
    "Variable",
    "__version__",
    "calibrate",
    "evaluate",
    "run",
    "simulate",
]
