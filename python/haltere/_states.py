from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats

if TYPE_CHECKING:
    from ._core import _Estimate, _Loop, _State


@dataclass(frozen=True, eq=False)
class State:
    """The IMU's motion in a z-up world, at a time on its own clock."""

    t_ns: int
    position: Floats
    quaternion: Floats
    velocity: Floats
    gyro_bias: Floats
    accel_bias: Floats


@dataclass(frozen=True)
class Health:
    """What was concluded about the sensors at one frame, as in health.csv."""

    inliers: int = 0
    distrusted: int = 0
    pixel_sigma_px: float = 0
    gyro_density: float = 0
    accel_density: float = 0
    at_rest: bool = False
    scale_sigma: float = 1
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Loop:
    """A place that was seen again, with the IMU's pose now as seen from the IMU then."""

    t_ns: int
    earlier_t_ns: int
    position: Floats
    quaternion: Floats
    inliers: int
    kept: bool


@dataclass(frozen=True, eq=False)
class Estimate(State):
    """What the estimator knew just after one frame."""

    covariance: Floats
    """6 by 6, of position and rotation in the world frame."""
    tracked_features: int
    used_features: int
    is_keyframe: bool
    health: Health = Health()
    continuous_position: Floats = field(default_factory=lambda: np.zeros(3))
    """With the next, the pose that never jumps, as in trajectory_continuous.tum."""
    continuous_quaternion: Floats = field(default_factory=lambda: np.array([0.0, 0, 0, 1]))
    is_located: bool = True
    """False while the rig is sought among places. Only the continuous pose is then of use."""
    loops: tuple[Loop, ...] = ()
    """Those that this frame closed."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One row per pose."""

    t_ns: NDArray[np.int64]
    position: Floats
    quaternion: Floats

    @staticmethod
    def of(states: Iterable[State]) -> Trajectory:
        listed = list(states)
        return Trajectory(
            np.array([state.t_ns for state in listed], dtype=np.int64),
            np.array([state.position for state in listed]).reshape(-1, 3),
            np.array([state.quaternion for state in listed]).reshape(-1, 4),
        )


def _parts(values: _State) -> tuple[int, Floats, Floats, Floats, Floats, Floats]:
    row = np.array(values[1])
    return values[0], row[:3], row[3:7], row[7:10], row[10:13], row[13:]


def state_from(values: _State) -> State:
    return State(*_parts(values))


def loops_from(rows: Iterable[_Loop]) -> list[Loop]:
    return [
        Loop(t_ns, earlier_t_ns, np.array(pose[:3]), np.array(pose[3:]), inliers, kept)
        for t_ns, earlier_t_ns, pose, inliers, kept in rows
    ]


def estimates_from(rows: list[_Estimate]) -> list[Estimate]:
    return [
        Estimate(
            *_parts(state),
            np.array(covariance).reshape(6, 6),
            seen,
            used,
            key,
            Health(*health),
            np.array(continuous[:3]),
            np.array(continuous[3:]),
            is_located,
            tuple(loops_from(loops)),
        )
        for state, covariance, seen, used, key, health, continuous, is_located, loops in rows
    ]
