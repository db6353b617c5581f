"""Writes one topic as one sensor's folder."""

from collections import Counter
from pathlib import Path

from . import BagError, Message
from .images import DamagedImage, compressed_image_file, raw_image_file
from .topics import IMAGE, IMU

_IMU_HEADER = (
    "#timestamp [ns],w_x [rad/s],w_y [rad/s],w_z [rad/s],a_x [m/s^2],a_y [m/s^2],a_z [m/s^2]"
)


class Stream:
    def __init__(self, folder: Path, topic: str, message_type: str) -> None:
        self.name = folder.name
        self.topic = topic
        self._folder = folder
        self._type = message_type
        self._rows: dict[int, str] = {}  # A bag is in order of arrival, not of header stamps.
        self._skipped: Counter[str] = Counter()
        (folder if message_type == IMU else folder / "data").mkdir(parents=True)

    @property
    def count(self) -> int:
        return len(self._rows)

    def add(self, message: Message) -> None:
        t_ns = int(message.header.stamp.sec) * 10**9 + int(message.header.stamp.nanosec)
        if t_ns in self._rows:
            self._skipped["with an earlier one's header stamp"] += 1
        elif self._type == IMU:
            vectors = message.angular_velocity, message.linear_acceleration
            self._rows[t_ns] = ",".join(repr(float(it)) for v in vectors for it in (v.x, v.y, v.z))
        else:
            self._add_image(t_ns, message)

    def _add_image(self, t_ns: int, message: Message) -> None:
        try:
            ending, data = (raw_image_file if self._type == IMAGE else compressed_image_file)(
                message
            )
        except DamagedImage:
            self._skipped["with a damaged image"] += 1
            return
        except BagError as error:
            raise BagError(f"{self.topic}: {error}") from None
        self._rows[t_ns] = f"{t_ns}.{ending}"
        (self._folder / "data" / self._rows[t_ns]).write_bytes(data)

    def close(self) -> None:
        if self.count <= 1 and self._skipped:
            raise BagError(f"{self.topic} is unusable: {'; '.join(self.warnings())}")
        with (self._folder / "data.csv").open("w") as file:
            print(_IMU_HEADER if self._type == IMU else "#timestamp [ns],filename", file=file)
            for t_ns in sorted(self._rows):
                print(t_ns, self._rows[t_ns], sep=",", file=file)

    def warnings(self) -> list[str]:
        return [f"messages {why} were skipped: {count}" for why, count in self._skipped.items()]
