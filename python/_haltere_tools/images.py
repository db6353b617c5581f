"""Turns image messages into the bytes of a file."""

import re
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import Message, ToolError
from .png import PNG_SIGNATURE, png_file

# Each encoding's bytes per channel, its channels, and those to keep.
_LAYOUTS = {
    "mono8": (1, 1, [0]),
    "8UC1": (1, 1, [0]),
    "mono16": (2, 1, [0]),
    "16UC1": (2, 1, [0]),
    "rgb8": (1, 3, [0, 1, 2]),
    "bgr8": (1, 3, [2, 1, 0]),
    "8UC3": (1, 3, [2, 1, 0]),
    "rgba8": (1, 4, [0, 1, 2]),
    "bgra8": (1, 4, [2, 1, 0]),
    "8UC4": (1, 4, [2, 1, 0]),
    "rgb16": (2, 3, [0, 1, 2]),
    "bgr16": (2, 3, [2, 1, 0]),
    "rgba16": (2, 4, [0, 1, 2]),
    "bgra16": (2, 4, [2, 1, 0]),
    "yuv422": (1, 2, [1]),
    "uyvy": (1, 2, [1]),
    "yuv422_yuy2": (1, 2, [0]),
    "yuyv": (1, 2, [0]),
    "YUYV": (1, 2, [0]),
}
_PLANAR = {"nv12", "nv21", "nv24"}  # Their first plane is the grey image.


class DamagedImage(Exception):
    """One message is unusable, though others of its topic may be whole."""


def _grey_from_bayer(mosaic: NDArray[Any]) -> NDArray[Any]:
    """A (1 2 1) filter takes red, green and blue as 1:2:1 at every pixel, whatever the pattern."""
    padded = np.pad(mosaic.astype(np.uint32), ((1, 1), (1, 1), (0, 0)), mode="reflect")
    rows = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    grey: NDArray[Any] = (rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:] + 8) // 16
    return grey.astype(mosaic.dtype)


def raw_image_file(message: Message) -> tuple[str, bytes]:
    """The file's ending, and its bytes."""
    bayer = re.fullmatch(r"bayer_[rgb]{4}(8|16)", message.encoding)
    layout = _LAYOUTS.get(f"mono{bayer[1]}" if bayer else message.encoding)
    is_planar = message.encoding.lower() in _PLANAR
    if is_planar:
        layout = _LAYOUTS["mono8"]
    if layout is None:
        raise ToolError(f"cannot read the encoding {message.encoding!r}; choose another topic")
    size, channels, kept = layout
    pixels = _samples(message, f"u{size}", channels, is_planar)[:, :, kept]
    return "png", png_file(_grey_from_bayer(pixels) if bayer else pixels)


def _samples(message: Message, kind: str, channels: int, is_planar: bool = False) -> NDArray[Any]:
    """By row, column and channel."""
    size = np.dtype(kind).itemsize
    row_bytes = message.width * channels * size
    # Some drivers count the colour planes into the step.
    is_packed = is_planar and message.height * message.step == len(message.data)
    step = row_bytes if is_packed and message.step >= 1.5 * row_bytes else message.step
    if not 0 < row_bytes <= step or not 0 < message.height * step <= len(message.data):
        raise DamagedImage
    rows = message.data[: message.height * step].reshape(message.height, step)
    order = ">" if message.is_bigendian else "<"
    values = np.ascontiguousarray(rows[:, :row_bytes]).view(order + kind)
    return values.reshape(message.height, message.width, channels)


def _in_millimetres(values: NDArray[Any], unit_m: float) -> bytes:
    """A depth that 16 bits cannot hold becomes zero, which stands for none."""
    depths_mm = np.nan_to_num(1000 * unit_m * values.astype(np.float64), posinf=0, neginf=0).round()
    in_range = (depths_mm > 0) & (depths_mm < 2**16)
    return png_file(np.where(in_range, depths_mm, 0).astype(np.uint16))


def _compressed_depth_file(message: Message) -> bytes:
    """compressedDepth puts a header before the PNG file, and codes floats as disparities."""
    data = bytes(message.data)
    if not data:
        raise DamagedImage
    start = data.find(PNG_SIGNATURE, 0, 64)
    is_deep_grey = start >= 0 and data[start + 24 : start + 26] == b"\x10\x00"
    if "32FC1" in message.format or not is_deep_grey:
        raise ToolError(f"cannot read depths in the format {message.format!r}; use a raw topic")
    return data[start:]


def depth_image_file(message: Message, unit_m: float) -> tuple[str, bytes]:
    """In millimetres. `unit_m` is that of 16-bit depths; ROS has floats in metres (REP 118)."""
    if not hasattr(message, "encoding"):
        return "png", _compressed_depth_file(message)
    if message.encoding in ("16UC1", "mono16"):
        return "png", _in_millimetres(_samples(message, "u2", 1), unit_m)
    if message.encoding != "32FC1":
        raise ToolError(f"the encoding {message.encoding!r} is no depth; choose another topic")
    return "png", _in_millimetres(_samples(message, "f4", 1), 1)


def size_of(file: Path) -> tuple[int, int] | None:
    """None for a damaged image."""
    from PIL import Image

    try:
        with Image.open(file, formats=["PNG", "JPEG"]) as image:
            return image.size
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None


def _unpacked(data: bytes) -> NDArray[Any]:
    from PIL import Image  # Few bags need it.

    try:
        with Image.open(BytesIO(data), formats=["PNG", "JPEG"]) as image:
            return np.asarray(image, np.uint16 if image.mode.startswith("I") else np.uint8)
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise DamagedImage from None


def compressed_image_file(message: Message) -> tuple[str, bytes]:
    data = bytes(message.data)
    # Some drivers make colours of the mosaic before they compress it.
    if "bayer" in message.format and (mosaic := _unpacked(data)).ndim == 2:
        return "png", png_file(_grey_from_bayer(mosaic[:, :, None]))
    if data.startswith(PNG_SIGNATURE):
        return "png", data
    if data.startswith(b"\xff\xd8"):
        return "jpg", data
    if data and not re.search("jpe?g|png compressed|^png$", message.format):
        raise ToolError(
            f"the format {message.format!r} is neither JPEG nor PNG; choose another topic"
        )
    raise DamagedImage
