"""Writes a video's frames as a camera's folder. Their stamps come on the standard input."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from . import ToolError, warn
from .png import png_file
from .streams import write_table

_MOST_PIXELS = 64_000_000


def _frames(video: str) -> Iterator[tuple[float, NDArray[Any]]]:
    """Their times and pixels, as the sensor saw them: a rotation tag is ignored."""
    try:
        with (
            open(video, "rb") as file,
            av.open(file, "r", options={"protocol_whitelist": "none"}) as container,
        ):
            if not container.streams.video:
                raise ToolError(f"{video}: has no video stream")
            for frame in container.decode(video=0):
                if frame.width * frame.height > _MOST_PIXELS:
                    raise ToolError(f"{video}: a frame may have at most {_MOST_PIXELS} pixels")
                pixels = frame.to_ndarray(format="rgb24")
                is_grey = (pixels == pixels[:, :, :1]).all()
                yield frame.time or 0.0, pixels[:, :, :1] if is_grey else pixels
    except av.FFmpegError as error:
        raise ToolError(f"{video}: cannot read the video: {error.strerror}") from None


def _rows_of_frames(times_s: list[float], stamps: list[int]) -> dict[int, int]:
    """The encoder or the logger may have dropped some, so the video's own clock pairs them."""
    table_s = (np.array(stamps) - stamps[0]) * 1e-9
    tolerance_s = np.median(np.diff(table_s)) / 3 if len(stamps) > 1 else 0
    frames: dict[int, int] = {}
    shift_s = -times_s[0]
    for frame, time_s in enumerate(times_s):
        row = int(np.abs(table_s - time_s - shift_s).argmin())
        if abs(table_s[row] - time_s - shift_s) <= tolerance_s:
            frames.setdefault(row, frame)
    return {frame: row for row, frame in frames.items()}


def run(video: str, table: str, folder: str) -> None:
    least_share = 0.9
    stamps = list(map(int, sys.stdin))
    data = Path(folder, "data")
    data.mkdir(parents=True)
    times_s: list[float] = []
    for time_s, pixels in _frames(video):
        (data / str(len(times_s))).write_bytes(png_file(pixels))
        times_s.append(time_s)
    rows = {frame: frame for frame in range(len(times_s))}
    if len(times_s) != len(stamps):
        rows = _rows_of_frames(times_s, stamps) if times_s else {}
        counts = f"{video}: has {len(times_s)} frames, and {table} has {len(stamps)} times"
        if len(rows) < least_share * max(len(times_s), len(stamps)):
            raise ToolError(f"{counts}, which do not match; name the right table with --frames")
        warn(f"{counts}; {len(rows)} were paired by their spacing, from the first of each on")
    for frame in range(len(times_s)):
        if frame in rows:
            (data / str(frame)).rename(data / f"{stamps[rows[frame]]}.png")
        else:
            (data / str(frame)).unlink()
    write_table(
        Path(folder), "filename", {stamps[it]: (f"{stamps[it]}.png",) for it in rows.values()}
    )
    print(f"cam0  {len(rows)} frames from {video}, with the times of {table}")
