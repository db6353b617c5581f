"""Gathers a topic of depth images that are registered to cam0."""

import shutil
from pathlib import Path

from . import Message, ToolError, warn
from .images import depth_image_file
from .realsense import depth_unit_topic
from .streams import ImageStream


class DepthStream(ImageStream):
    """One that the user did not ask for is left out if it is unusable, and fails no import."""

    def __init__(self, topic: str, folder: Path, camera: ImageStream, is_asked_for: bool) -> None:
        super().__init__(topic, folder)
        self.unit_topic = depth_unit_topic(topic)
        self.unit_m = 0.001
        self._camera = camera
        self._is_asked_for = is_asked_for
        self._is_dropped = False

    def _convert(self, message: Message) -> tuple[str, bytes]:
        unit_m = getattr(message, "depth_units", 0) or self.unit_m
        if not 0 < unit_m < 1:
            raise ToolError(f"its unit of depth is {unit_m:g} m")
        return depth_image_file(message, unit_m)

    def _give_up(self, error: ToolError) -> None:
        if self._is_asked_for:
            raise error
        warn(f"the depth is left out: {error}")
        self._is_dropped = True
        self.rows.clear()
        shutil.rmtree(self.folder)

    def add(self, message: Message) -> None:
        try:
            if not self._is_dropped:
                super().add(message)
        except ToolError as error:
            self._give_up(error)

    def close(self) -> None:
        if self._is_dropped:
            return
        try:
            super().close()
            own, other = self.size(), self._camera.size()
            if own and other and own != other:
                raise ToolError(
                    f"{self.topic} is {own[0]}x{own[1]}, and so not registered to "
                    f"{self._camera.topic}, which is {other[0]}x{other[1]}; give an aligned topic "
                    "with --depth, or --depth none"
                )
        except ToolError as error:
            self._give_up(error)
