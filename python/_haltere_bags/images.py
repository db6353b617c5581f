"""Turns image messages into the bytes of a file."""

import re
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import BagError, Message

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
    "yuv422": (1, 2, [1]),
    "uyvy": (1, 2, [1]),
    "yuv422_yuy2": (1, 2, [0]),
    "yuyv": (1, 2, [0]),
}
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


class DamagedImage(Exception):
    """One message is unusable, though others of its topic may be whole."""


def _png(pixels: NDArray[Any]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, channels = pixels.shape
    rows = (
        np.ascontiguousarray(pixels, dtype=f">u{pixels.itemsize}")
        .reshape(height, -1)
        .view(np.uint8)
    )
    filtered = np.full((height, 1 + rows.shape[1]), 2, np.uint8)  # Each row less the one above.
    filtered[:, 1:] = rows
    filtered[1:, 1:] -= rows[:-1]
    header = struct.pack(
        ">IIBBBBB", width, height, 8 * pixels.itemsize, 2 * (channels > 1), 0, 0, 0
    )
    data = zlib.compress(filtered.tobytes(), 1)
    return _PNG_SIGNATURE + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")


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
    if layout is None:
        raise BagError(f"cannot read the encoding {message.encoding!r}; choose another topic")
    size, channels, kept = layout
    row_bytes = message.width * channels * size
    if not 0 < row_bytes <= message.step or not 0 < message.height * message.step <= len(
        message.data
    ):
        raise DamagedImage
    rows = message.data[: message.height * message.step].reshape(message.height, message.step)
    order = ">" if message.is_bigendian else "<"
    values = np.ascontiguousarray(rows[:, :row_bytes]).view(f"{order}u{size}")
    pixels = values.reshape(message.height, message.width, channels)[:, :, kept]
    return "png", _png(_grey_from_bayer(pixels) if bayer else pixels)


def compressed_image_file(message: Message) -> tuple[str, bytes]:
    data = bytes(message.data)
    if data.startswith(_PNG_SIGNATURE):
        return "png", data
    if data.startswith(b"\xff\xd8"):
        return "jpg", data
    if data and not re.search("jpe?g|png compressed|^png$", message.format):
        raise BagError(
            f"the format {message.format!r} is neither JPEG nor PNG; choose another topic"
        )
    raise DamagedImage
