"""One measurement at a time."""

import math
import os
import weakref
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (
    Floats,
    PathLike,
    flat_settings,
    numbers,
    optional_path,
    paths,
    pixels,
    stamp,
)
from ._calibration import Calibration, calibration_from, calibration_values
from ._factors import (
    KINDS,
    FactorFunction,
    FactorTable,
    Loss,
    Variable,
    choice,
    loss_values,
    vector,
)
from ._measurements import (
    Features,
    Frame,
    ImuSample,
    PlayedFrame,
    PlayedTracks,
    Tracks,
    depth_pixels,
    feature_rows,
    played_features,
    played_frame,
    played_tracks,
)
from ._states import Estimate, Loop, State, estimates_from, loops_from, state_from


class Status(NamedTuple):
    tracking: bool
    waiting_reason: str
    resets: list[tuple[int, str]]
    """When tracking was lost, and why."""


class Player:
    """Iterates once over a recording's measurements, in the order of `haltere run`."""

    def __init__(self, sequence: PathLike, calib: PathLike | Iterable[PathLike] = ()) -> None:
        self._player = _core.Player(Path(sequence), paths(calib))

    @property
    def calibration(self) -> Calibration:
        return calibration_from(self._player.calibration())

    @property
    def warnings(self) -> list[str]:
        """What was repaired or skipped so far."""
        return [text.decode(errors="replace") for text in self._player.warnings()]

    def __iter__(self) -> Iterator[ImuSample | Frame | Tracks]:
        while (measurement := self._player.next()) is not None:
            kind, t_ns, first, second = measurement
            if kind == "imu":
                yield ImuSample(t_ns, np.array(first), np.array(second))
            elif kind == "frame":
                yield played_frame(t_ns, first, second)
            else:
                yield played_tracks(t_ns, first)


class Odometry:
    """Takes IMU samples and frames, each kind in time order, from any threads.

    Each `add` returns the estimates of the frames that it completed.
    """

    def __init__(
        self,
        calibration: Calibration,
        *,
        config: PathLike = "default",
        cloud: PathLike | None = None,
        **settings: object,
    ) -> None:
        self._odometry = _core.Odometry(
            calibration_values(calibration),
            os.fspath(config),
            flat_settings(settings),
            optional_path(cloud),
        )
        self._factors = FactorTable()
        self._variables: set[Variable] = set()

    def add_imu(self, t_ns: int, gyro: ArrayLike, accel: ArrayLike) -> list[Estimate]:
        readings = numbers("gyro", gyro, 3).tolist(), numbers("accel", accel, 3).tolist()
        return estimates_from(self._odometry.add_imu(stamp(t_ns), *readings))

    def add_frame(
        self,
        t_ns: int,
        cam0: ArrayLike | None,
        cam1: ArrayLike | None = None,
        *others: ArrayLike | None,
        depths: Sequence[ArrayLike | None] = (),
    ) -> list[Estimate]:
        """An image is of uint8, grey or RGB; None if its camera took none at this instant.

        `depths` has a depth image or None for each of the first cameras, in uint16 millimetres.
        """
        views = [
            (pixels(image), depth_pixels(depth))
            for image, depth in zip_longest([cam0, cam1, *others], depths)
        ]
        return estimates_from(self._odometry.add_frame(stamp(t_ns), views))

    def add_tracks(
        self,
        t_ns: int,
        cam0: Features | None,
        cam1: Features | None = None,
        *others: Features | None,
    ) -> list[Estimate]:
        """In place of add_frame, for features tracked elsewhere."""
        views = [feature_rows(features) for features in (cam0, cam1, *others)]
        return estimates_from(self._odometry.add_tracks(stamp(t_ns), views))

    def add(self, measurement: ImuSample | Frame | Tracks) -> list[Estimate]:
        if isinstance(measurement, ImuSample):
            return self.add_imu(*measurement)
        if isinstance(measurement, PlayedFrame):
            return self.add_frame(measurement.t_ns, *measurement.images, depths=measurement.depths)
        if isinstance(measurement, PlayedTracks):
            return self.add_tracks(measurement.t_ns, *played_features(measurement))
        if isinstance(measurement, Frame):
            return self.add_frame(*measurement)
        return self.add_tracks(*measurement)

    def add_variable(
        self,
        name: str,
        value: ArrayLike,
        sigma: ArrayLike,
        random_walk: ArrayLike | None = None,
        *,
        kind: str = "vector",
        in_world: bool = False,
        correlation_time_s: float = math.inf,
    ) -> Variable:
        """An unknown of your own: a vector, a "rotation" (x y z w) or a "pose" (position first)."""
        index = _core.add_variable(
            self._odometry,
            name,
            vector("value", value),
            vector("sigma", sigma),
            vector("random_walk", random_walk),
            choice("kind", kind, KINDS),
            in_world,
            correlation_time_s,
        )
        self._variables.add(variable := Variable(name, index))
        return variable

    def _index_of(self, variable: Variable) -> int:
        if variable not in self._variables:
            raise _core.InputError(f"{variable!r} is no variable, or one of another odometry")
        return variable._index

    def add_factor(
        self,
        residual: FactorFunction,
        t_ns: Iterable[int] = (),
        variables: Iterable[Variable] = (),
        *,
        loss: Loss = None,
        jacobian: FactorFunction | None = None,
        name: str | None = None,
    ) -> None:
        """`residual` takes a State per stamp and an array per variable, and is whitened.

        `jacobian` takes the same, and gives a column for each of a state's 15 errors and then for
        each of a variable's. `loss` is "huber" or "cauchy", alone or paired with its sigmas.
        """
        if not callable(residual) or not isinstance(t_ns, Iterable):
            raise _core.InputError("a factor needs a function, and a list of stamps")
        _core.add_factor(
            self._odometry,
            name or str(getattr(residual, "__name__", type(residual).__name__)),
            [stamp(it) for it in t_ns],
            [self._index_of(it) for it in variables],
            loss_values(loss),
            weakref.proxy(self._factors),
            self._factors.add(residual, jacobian),
            jacobian is not None,
        )

    def value(self, variable: Variable) -> tuple[Floats, Floats]:
        """Its estimate and covariance after the latest solve or update."""
        value, covariance = _core.value(self._odometry, self._index_of(variable))
        return np.array(value), np.reshape(covariance, (math.isqrt(len(covariance)), -1))

    def latest_state(self) -> State | None:
        """The last estimate, carried on to the newest IMU sample. None while not tracking."""
        values = self._odometry.latest_state()
        return None if values is None else state_from(values)

    def smooth(self) -> list[State]:
        """The offline estimate of every frame so far. Needs the setting smooth=True."""
        return [state_from(values) for values in self._odometry.smooth()]

    def take_map_points(self, finish: bool = False) -> Floats:
        """Rows of x, y, z, red, green, blue that will not change; with `finish`, all the rest."""
        return np.array(self._odometry.take_map_points(finish), dtype=np.float64).reshape(-1, 6)

    def use_places(self, path: PathLike) -> None:
        """Localizes in a result folder's places, or a saved file's. Call it before any frame."""
        self._odometry.use_places(Path(path))

    def save_places(self, file: PathLike) -> None:
        """The given places, and with loop_closure=True those of this run."""
        self._odometry.save_places(Path(file))

    @property
    def loops(self) -> list[Loop]:
        """All so far, each with the present verdict on it."""
        return loops_from(self._odometry.loops())

    @property
    def status(self) -> Status:
        return Status(*self._odometry.status())

    @property
    def warnings(self) -> list[str]:
        """One for each kind of fault that was repaired or distrusted so far."""
        return self._odometry.warnings()

    @property
    def calibration(self) -> Calibration:
        """With the current estimates of whatever is calibrated online."""
        return calibration_from(self._odometry.calibration())
