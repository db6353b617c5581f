"""Writes a video's frames as a camera's folder."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
from numpy.typing import NDArray

from . import ToolError
from .frame_times import stamps_from_start, stamps_from_tables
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


def run(video: str, folder: str, start_ns: str, named: str, *others: str) -> None:
    """Either `start_ns` is given, or tables, each with a line of stamps on the standard input."""
    names = [it for it in (named, *others) if it]
    tables = {
        name: list(map(int, line.split())) for name, line in zip(names, sys.stdin, strict=True)
    }
    data = Path(folder, "data")
    data.mkdir(parents=True)
    times_s: list[float] = []
    for time_s, pixels in _frames(video):
        (data / str(len(times_s))).write_bytes(png_file(pixels))
        times_s.append(time_s)
    if not times_s:
        raise ToolError(f"{video}: has no frames")
    if start_ns:
        source, stamps = (
            "its name and its own clock",
            stamps_from_start(video, times_s, int(start_ns)),
        )
    else:
        source, stamps = stamps_from_tables(video, times_s, tables, named)
    for frame in range(len(times_s)):
        if frame in stamps:
            (data / str(frame)).rename(data / f"{stamps[frame]}.png")
        else:
            (data / str(frame)).unlink()
    write_table(Path(folder), "filename", {it: (f"{it}.png",) for it in stamps.values()})
    print(f"cam0  {len(stamps)} frames from {video}, with the times of {source}")
