from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats

if TYPE_CHECKING:
    from ._core import _Estimate, _State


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
class Estimate(State):
    """What the estimator knew just after one frame."""

    covariance: Floats
    """6 by 6, of position and rotation in the world frame."""
    tracked_features: int
    used_features: int
    is_keyframe: bool
    health: Health = Health()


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


def estimates_from(rows: list[_Estimate]) -> list[Estimate]:
    return [
        Estimate(
            *_parts(state), np.array(covariance).reshape(6, 6), seen, used, key, Health(*health)
        )
        for state, covariance, seen, used, key, health in rows
    ]
