"""The subcommand calibrate as a function."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import _core
from ._arguments import PathLike, assignments, paths
from ._calibration import Calibration


@dataclass(frozen=True, eq=False)
class CalibrationResult:
    calibration: Calibration
    summary: dict[str, Any]
    """As in calibration.json: each value with its sigma, and what is undetermined."""


class CalibrationError(RuntimeError):
    """The recording determines too little. `summary` is as in calibration.json."""

    def __init__(self, summary: dict[str, Any]) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        missing = [it for it in self.summary["undetermined"] if it["essential"]]
        return "\n".join(f"{it['what']}; {it['cure']}" for it in missing)


def _read_calibration(folder: Path) -> CalibrationResult:
    summary = json.loads((folder / "calibration.json").read_bytes())
    if summary["status"] != "ok":
        raise CalibrationError(summary)
    return CalibrationResult(Calibration.load(folder / "calibration.yaml"), summary)


def calibrate(
    sequence: PathLike,
    *,
    out: PathLike | None = None,
    calib: PathLike | Iterable[PathLike] = (),
    lens: str | None = None,
    **settings: object,
) -> CalibrationResult:
    """As `haltere calibrate`. Without `out`, no file is kept."""
    results: list[CalibrationResult] = []
    with TemporaryDirectory(prefix="haltere-") as scratch:
        folder = Path(scratch if out is None else out)
        _core.calibrate(
            Path(sequence),
            folder,
            paths(calib),
            lens,
            assignments(settings),
            lambda: results.append(_read_calibration(folder)),
        )
    return results[0]
