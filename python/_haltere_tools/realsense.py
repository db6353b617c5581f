"""Where the bags that the RealSense SDK records differ from ROS's."""

import re
import struct

_STREAM = r"(/device_\d+/sensor_\d+)/\w+_\d+/image/data"
# The SDK's names for those of its lens models that ROS has too.
DISTORTION_MODELS = {"Brown Conrady": "plumb_bob", "Kannala Brandt4": "equidistant"}


def split_depth_unit(image: bytes) -> tuple[bytes, float]:
    """A ROS 1 Image, and the depth_units in metres that the SDK appends to it, or else zero."""
    end = 0
    for fixed_bytes in (12, 8, 5):  # What stands before the frame, the encoding and the pixels.
        end += fixed_bytes
        end += 4 + struct.unpack_from("<I", image, end)[0]
    if len(image) != end + 4:
        return image, 0.0
    return image[:end], struct.unpack_from("<f", image, end)[0]


def depth_unit_topic(image_topic: str) -> str | None:
    """The sensor's option, which alone has the unit in an older bag."""
    stream = re.fullmatch(_STREAM, image_topic)
    return f"{stream[1]}/option/Depth_Units/value" if stream else None


def camera_info_topic(image_topic: str) -> str | None:
    is_stream = re.fullmatch(_STREAM, image_topic)
    return image_topic.removesuffix("image/data") + "info/camera_info" if is_stream else None
