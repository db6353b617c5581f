"""Checks and converts what callers pass."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Floats: TypeAlias = NDArray[np.float64]
Pixels: TypeAlias = NDArray[np.uint8]


def paths(given: PathLike | Iterable[PathLike]) -> list[Path]:
    if isinstance(given, (str, os.PathLike)):
        return [Path(given)]
    return [Path(path) for path in given]


def optional_path(given: PathLike | None) -> Path | None:
    return None if given is None else Path(given)


def setting_text(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (list, tuple, np.ndarray)):
        return ",".join(setting_text(item) for item in value)
    return str(value)


def flat_settings(settings: Mapping[str, object], prefix: str = "") -> list[tuple[str, str]]:
    """A nested mapping gives dotted keys."""
    flat = []
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat += flat_settings(value, f"{prefix}{key}.")
        else:
            flat.append((f"{prefix}{key}", setting_text(value)))
    return flat


def assignments(settings: Mapping[str, object]) -> list[str]:
    return [f"{key}={value}" for key, value in flat_settings(settings)]


def stamp(t_ns: object) -> int:
    if not isinstance(t_ns, (int, np.integer)) or abs(int(t_ns)) >= 2**63:
        raise InputError(f"t_ns must be a 64-bit integer of nanoseconds, not {t_ns!r}")
    return int(t_ns)


def numbers(name: str, given: ArrayLike, *shape: int) -> Floats:
    try:
        array = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    return array


def pixels(image: ArrayLike | None) -> Pixels | None:
    if image is None:
        return None
    array = np.ascontiguousarray(image)
    if array.dtype != np.uint8:
        raise InputError(f"an image must be of uint8, not of {array.dtype}")
    return array
