"""Gathers a topic of the wheels or of a GNSS receiver."""

from pathlib import Path
from typing import Any

import numpy as np

from . import Message, ToolError, warn
from .streams import Stream, write_table


class AidStream(Stream):
    columns = ""

    def __init__(self, topic: str, folder: Path) -> None:
        super().__init__(topic)
        self._folder = folder

    def close(self) -> None:
        super().close()
        if not self.rows:
            raise ToolError(f"{self.topic} has no usable message")
        write_table(self._folder, self.columns, self.rows)

    def noise_lines(self) -> str:
        """For its sensor.yaml."""
        return ""


class WheelStream(AidStream):
    columns = "speed [m/s],turn_rate [rad/s]"

    def _row(self, message: Message) -> tuple[Any, ...]:
        self.frame = getattr(message, "child_frame_id", self.frame)
        twist = getattr(message.twist, "twist", message.twist)
        row = float(twist.linear.x), float(twist.angular.z)
        if np.isfinite(row).all():
            return row
        self._skipped["that are not finite"] += 1
        return ()

    def noise_lines(self) -> str:
        """From the readings' second differences, since drivers seldom state a true covariance."""
        least_sigma = 0.01
        readings = np.array([self.rows[t_ns] for t_ns in sorted(self.rows)])
        changes = np.diff(readings, 2, axis=0) if len(readings) > 2 else np.zeros((1, 2))
        speed, turn_rate = np.maximum(np.sqrt(np.mean(changes**2, axis=0) / 6), least_sigma)
        return f"speed_sigma: {speed:.3g}\nturn_rate_sigma: {turn_rate:.3g}\n"


class GnssStream(AidStream):
    columns = (
        "latitude [deg],longitude [deg],height [m],sigma_east [m],sigma_north [m],sigma_up [m]"
    )
    _GUESSED_SIGMAS = (3.0, 3.0, 6.0)
    _guessed = 0

    def _row(self, message: Message) -> tuple[Any, ...]:
        point = float(message.latitude), float(message.longitude), float(message.altitude)
        if message.status.status < 0 or not np.isfinite(point).all():
            self._skipped["without a fix"] += 1
            return ()
        variances = np.array(message.position_covariance)[::4]
        if message.position_covariance_type and np.isfinite(variances).all() and min(variances) > 0:
            return (*point, *np.sqrt(variances).tolist())
        self._guessed += 1
        return point + self._GUESSED_SIGMAS

    def close(self) -> None:
        super().close()
        if self._guessed:
            warn(f"{self.topic}: {self._guessed} fixes state no covariance, and got sigmas of 3 m")


AID_STREAMS: dict[str, type[AidStream]] = {"wheel0": WheelStream, "gnss0": GnssStream}
