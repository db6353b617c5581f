from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import PathLike, Pixels, numbers, paths, pixels

if TYPE_CHECKING:
    from ._core import _Calibration, _Camera

# In the order of the library's Lens.
_LENSES = ("pinhole", "radtan", "equidistant", "fov", "omni", "eucm", "ds")


@dataclass(eq=False)
class Camera:
    width: int
    height: int
    intrinsics: ArrayLike
    """fx, fy, cx, cy."""
    position: ArrayLike
    """With `quaternion`, the camera's pose in the IMU's frame."""
    quaternion: ArrayLike
    lens: str = "pinhole"
    """Or radtan, equidistant, fov, omni, eucm, ds."""
    coefficients: Sequence[float] = ()
    readout_time_s: float = 0
    mask: Pixels | None = None
    stamp_shift_s: float = 0
    """Add it to this camera's stamps, as the Player does."""
    depth_sigma: float = 0
    """A depth z is off by depth_sigma * z**2. Zero for a camera that measures none."""
    number: int | None = None
    """The N of camN, where that is not its place in the list."""


@dataclass
class ImuNoise:
    """Continuous-time densities, as in Kalibr."""

    gyro_density: float
    accel_density: float
    gyro_random_walk: float
    accel_random_walk: float


@dataclass(eq=False)
class ImuIntrinsics:
    """The gyro reads gyro @ rate + gyro_by_accel @ force, the accelerometer accel @ force."""

    gyro: ArrayLike = field(default_factory=lambda: np.eye(3))
    accel: ArrayLike = field(default_factory=lambda: np.eye(3))
    gyro_by_accel: ArrayLike = field(default_factory=lambda: np.zeros((3, 3)))


@dataclass(eq=False)
class Calibration:
    cameras: list[Camera]
    imu_noise: ImuNoise
    time_offset_s: float = 0
    """t_imu = t_cam + time_offset_s, at the first frame."""
    time_offset_drift: float = 0
    """In seconds per second."""
    imu_intrinsics: ImuIntrinsics = field(default_factory=ImuIntrinsics)
    cam1_stamp_shift_s: float = 0
    """Adds to the second camera's stamp_shift_s."""

    @staticmethod
    def load(*files: PathLike) -> Calibration:
        """From Kalibr's camchain and IMU files, or a run's calibration.yaml."""
        return calibration_from(_core.load_calibration(paths(files)))


def _camera_from(values: _Camera) -> Camera:
    lens, width, height, intrinsics, coefficients, pose = values[:6]
    position, quaternion = np.split(np.array(pose), [3])
    return Camera(
        width,
        height,
        np.array(intrinsics),
        position,
        quaternion,
        _LENSES[lens],
        coefficients,
        *values[6:],
    )


def _camera_values(camera: Camera) -> _Camera:
    if camera.lens not in _LENSES:
        raise _core.InputError(f"lens must be one of {', '.join(_LENSES)}, not {camera.lens!r}")
    return (
        _LENSES.index(camera.lens),
        camera.width,
        camera.height,
        list(numbers("intrinsics", camera.intrinsics, 4)),
        list(camera.coefficients),
        [*numbers("position", camera.position, 3), *numbers("quaternion", camera.quaternion, 4)],
        camera.readout_time_s,
        pixels(camera.mask),
        camera.stamp_shift_s,
        camera.depth_sigma,
        camera.number,
    )


def calibration_from(values: _Calibration) -> Calibration:
    cameras, noise, time_offset_s, drift, matrices, cam1_shift_s = values
    return Calibration(
        [_camera_from(it) for it in cameras],
        ImuNoise(*noise),
        time_offset_s,
        drift,
        ImuIntrinsics(*np.reshape(matrices, (3, 3, 3))),
        cam1_shift_s,
    )


def calibration_values(calibration: Calibration) -> _Calibration:
    cameras = [_camera_values(camera) for camera in calibration.cameras]
    matrices = [numbers(*it, 3, 3) for it in vars(calibration.imu_intrinsics).items()]
    return (
        cameras,
        astuple(calibration.imu_noise),
        calibration.time_offset_s,
        calibration.time_offset_drift,
        list(np.ravel(matrices)),
        calibration.cam1_stamp_shift_s,
    )
