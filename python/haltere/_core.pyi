from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Pixels: TypeAlias = NDArray[np.uint8] | None
_Numbers: TypeAlias = Sequence[float]
_Camera: TypeAlias = tuple[
    int, int, int, _Numbers, _Numbers, _Numbers, float, _Pixels, float, float, int | None
]
_Calibration: TypeAlias = tuple[Sequence[_Camera], _Numbers, float, float, _Numbers, float]
_State: TypeAlias = tuple[int, _Numbers]
_Health: TypeAlias = tuple[int, int, float, float, float, bool, float, tuple[str, ...]]
_Loop: TypeAlias = tuple[int, int, _Numbers, int, bool]
_Estimate: TypeAlias = tuple[_State, _Numbers, int, int, bool, _Health, _Numbers, bool, list[_Loop]]
_Features: TypeAlias = Sequence[tuple[int, float, float, float, float]]
_View: TypeAlias = tuple[_Pixels, NDArray[np.uint16] | None]

version: str

class InputError(ValueError): ...

def run(
    sequence: Path,
    out: Path,
    calibration_files: list[Path],
    cloud: Path | None,
    config: str | None,
    assignments: list[str],
    read: Callable[[], None],
    /,
) -> None: ...
def calibrate(
    sequence: Path,
    out: Path,
    calibration_files: list[Path],
    lens: str | None,
    assignments: list[str],
    read: Callable[[], None],
    /,
) -> None: ...
def add_variable(
    odometry: Odometry,
    name: str,
    value: _Numbers,
    sigma: _Numbers,
    random_walk: _Numbers,
    kind: int,
    in_world: bool,
    correlation_time_s: float,
    /,
) -> int: ...
def add_factor(
    odometry: Odometry,
    name: str,
    t_ns: list[int],
    variables: list[int],
    loss: tuple[int, float],
    table: object,
    number: int,
    has_jacobian: bool,
    /,
) -> None: ...
def value(odometry: Odometry, variable: int, /) -> tuple[_Numbers, _Numbers]: ...
def simulate(out: Path, assignments: list[str], /) -> None: ...
def evaluate(
    estimate: Path,
    reference: Path,
    align: str,
    estimate_order: str | None,
    reference_order: str | None,
    max_gap_s: str | None,
    /,
) -> str: ...
def load_calibration(files: list[Path], /) -> _Calibration: ...

class Player:
    def __init__(self, sequence: Path, calibration_files: list[Path], /) -> None: ...
    def calibration(self) -> _Calibration: ...
    def next(self) -> tuple[str, int, Any, Any] | None: ...
    def warnings(self) -> list[bytes]: ...

class Odometry:
    def __init__(
        self,
        calibration: _Calibration,
        config: str,
        settings: list[tuple[str, str]],
        cloud: Path | None,
        /,
    ) -> None: ...
    def add_imu(self, t_ns: int, gyro: _Numbers, accel: _Numbers, /) -> list[_Estimate]: ...
    def add_frame(self, t_ns: int, views: Sequence[_View], /) -> list[_Estimate]: ...
    def add_tracks(self, t_ns: int, views: Sequence[_Features | None], /) -> list[_Estimate]: ...
    def latest_state(self) -> _State | None: ...
    def smooth(self) -> list[_State]: ...
    def take_map_points(self, finish: bool, /) -> list[_Numbers]: ...
    def warnings(self) -> list[str]: ...
    def use_places(self, path: Path, /) -> None: ...
    def save_places(self, file: Path, /) -> None: ...
    def loops(self) -> list[_Loop]: ...
    def status(self) -> tuple[bool, str, list[tuple[int, str]]]: ...
    def calibration(self) -> _Calibration: ...
