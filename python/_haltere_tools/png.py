"""Writes PNG files of 8 or 16 bits, grey or colour."""

import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def png_file(pixels: NDArray[Any]) -> bytes:
    """From rows, columns and channels."""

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
    return PNG_SIGNATURE + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")
