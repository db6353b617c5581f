"""What an odometry takes, and a player gives."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Floats, Pixels
from ._core import InputError

Depths: TypeAlias = NDArray[np.uint16]


class Feature(NamedTuple):
    """May stand for a track's (u, v), to give it a depth or a noise of its own."""

    u: float
    v: float
    depth_m: float = 0
    """Along the optical axis. Zero if unknown."""
    sigma_px: float = 0
    """Zero takes the noise that is measured for all tracks."""


Features: TypeAlias = Mapping[int, tuple[float, float] | Feature]
FeatureRow: TypeAlias = tuple[int, float, float, float, float]


class ImuSample(NamedTuple):
    t_ns: int
    gyro: Floats
    accel: Floats


class Frame(NamedTuple):
    t_ns: int
    cam0: Pixels | None
    cam1: Pixels | None


class Tracks(NamedTuple):
    """Per camera, each track's id and its raw pixel (u, v)."""

    t_ns: int
    cam0: Features
    cam1: Features


class PlayedFrame(Frame):
    """Unpacks as any Frame does, and has the whole rig beside that."""

    images: list[Pixels | None]
    depths: list[Depths | None]


class PlayedTracks(Tracks):
    """Likewise. A camera that took no frame at this instant has None."""

    cameras: list[dict[int, Feature] | None]


def played_frame(t_ns: int, images: list[Pixels | None], depths: list[Depths | None]) -> Frame:
    frame = PlayedFrame(t_ns, images[0], images[1])
    frame.images, frame.depths = images, depths
    return frame


def played_tracks(t_ns: int, views: Sequence[Sequence[FeatureRow] | None]) -> Tracks:
    cam0, cam1 = ({track: (u, v) for track, u, v, *_ in rows or ()} for rows in views[:2])
    tracks = PlayedTracks(t_ns, cam0, cam1)
    tracks.cameras = [
        None if rows is None else {row[0]: Feature(*row[1:]) for row in rows} for rows in views
    ]
    return tracks


def played_features(tracks: PlayedTracks) -> list[Features | None]:
    """With whatever the caller has changed in cam0 and cam1 since they were played."""
    cameras: list[Features | None] = list(tracks.cameras)
    for camera, (now, played) in enumerate(zip(tracks[1:], tracks.cameras, strict=False)):
        if played is not None:
            cameras[camera] = {
                track: played[track] if track in played and played[track][:2] == tuple(it) else it
                for track, it in now.items()
            }
    return cameras


def feature_rows(features: Features | None) -> list[FeatureRow] | None:
    if features is None:
        return None
    try:
        return [(int(track), *Feature(*map(float, it))) for track, it in features.items()]
    except (AttributeError, TypeError, ValueError):
        raise InputError("tracks must map each id to a pixel (u, v), or to a Feature") from None


def depth_pixels(image: ArrayLike | None) -> Depths | None:
    if image is None:
        return None
    array = np.ascontiguousarray(image)
    if array.dtype != np.uint16 or array.ndim != 2:
        raise InputError(
            "a depth image must be of uint16 millimetres, with the shape (height, width)"
        )
    return array
