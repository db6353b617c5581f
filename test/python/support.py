"""Runs the command, and writes bags as ROS would."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import haltere

CHECKOUT = Path(__file__).parents[2]
SHARED_DATA = CHECKOUT.parent / "shared/data"
BAG_KINDS = ["ros1", "sqlite", "mcap"]


def command(*words):
    start = "from haltere._command import main; main()"
    return subprocess.run(
        [sys.executable, "-B", "-c", start, *map(str, words)],
        capture_output=True,
        text=True,
        check=False,
    )


def trajectory_of(sequence, out, *settings):
    done = command("run", sequence, "--out", out, *settings)
    assert done.returncode == 0, done.stderr
    return (out / "trajectory.tum").read_text()


class Bag:
    def __init__(self, folder, kind, name="é flight", arrival_ns=0):
        self.is_ros1 = kind == "ros1"
        self.store = get_typestore(Stores.ROS1_NOETIC if self.is_ros1 else Stores.ROS2_HUMBLE)
        if self.is_ros1:
            self.store.register(
                get_types_from_msg(
                    "geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"
                )
            )
        self.path = folder / (f"{name}.bag" if self.is_ros1 else name)
        if self.is_ros1:
            self.writer = rosbag1.Writer(self.path)
        else:
            plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
            self.writer = rosbag2.Writer(self.path, version=9, storage_plugin=plugin)
        self.connections = {}
        self.arrival_ns = arrival_ns  # Unrelated to the header stamps, which alone must count.

    def __enter__(self):
        self.writer.open()
        return self

    def __exit__(self, *_):
        self.writer.close()

    def make(self, kind, *values, **fields):
        return self.store.types[kind.replace("/", "/msg/")](*values, **fields)

    def header(self, t_ns, frame):
        stamp = self.make("builtin_interfaces/Time", *divmod(t_ns, 10**9))
        return self.make("std_msgs/Header", *[0] * self.is_ros1, stamp, frame)

    def serialized(self, message):
        serialize = self.store.serialize_ros1 if self.is_ros1 else self.store.serialize_cdr
        return serialize(message, message.__msgtype__)

    def write(self, topic, message):
        name = message.__msgtype__
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, name, typestore=self.store)
        self.arrival_ns += 1000
        self.writer.write(self.connections[topic], self.arrival_ns, self.serialized(message))

    def add(self, topic, kind, t_ns, **fields):
        """The frame is named like the topic's first part."""
        header = self.header(t_ns, topic.split("/")[1])
        self.write(topic, self.make(f"sensor_msgs/{kind}", header, **fields))

    def transform(self, t_ns, parent, child, xyz, xyzw=(0, 0, 0, 1)):
        pose = self.make(
            "geometry_msgs/Transform",
            self.make("geometry_msgs/Vector3", *xyz),
            self.make("geometry_msgs/Quaternion", *xyzw),
        )
        return self.make("geometry_msgs/TransformStamped", self.header(t_ns, parent), child, pose)

    def add_imu(self, topic, t_ns, gyro=(0, 0, 0), accel=(0, 0, 9.81)):
        vector = self.store.types["geometry_msgs/msg/Vector3"]
        covariances = {
            f"{name}_covariance": np.zeros(9)
            for name in ("orientation", "angular_velocity", "linear_acceleration")
        }
        orientation = self.store.types["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
        self.add(
            topic,
            "Imu",
            t_ns,
            orientation=orientation,
            angular_velocity=vector(*gyro),
            linear_acceleration=vector(*accel),
            **covariances,
        )

    def add_image(self, topic, t_ns, pixels, encoding="mono8", padding=0):
        rows = np.pad(pixels.reshape(len(pixels), -1).view(np.uint8), ((0, 0), (0, padding)))
        height, width = pixels.shape[:2]
        self.add(
            topic,
            "Image",
            t_ns,
            height=height,
            width=width,
            encoding=encoding,
            is_bigendian=int(pixels.dtype.byteorder == ">"),
            step=rows.shape[1],
            data=rows.ravel(),
        )

    def add_compressed(self, topic, t_ns, data, image_format="png"):
        self.add(
            topic, "CompressedImage", t_ns, format=image_format, data=np.frombuffer(data, np.uint8)
        )


def through_a_bag(sequence, folder, kind, compressed):
    """Packs a sequence and imports it again, with its sensor.yaml files copied over."""
    with Bag(folder, kind) as bag:
        for line in (sequence / "mav0/imu0/data.csv").read_text().splitlines()[1:]:
            t_ns, *values = line.split(",")
            bag.add_imu("/imu0", int(t_ns), map(float, values[:3]), map(float, values[3:]))
        for frame in haltere.Player(sequence):
            for name in ("cam0", "cam1") if isinstance(frame, haltere.Frame) else ():
                if (pixels := getattr(frame, name)) is None:
                    continue
                if compressed:
                    data = (sequence / f"mav0/{name}/data/{frame.t_ns}.png").read_bytes()
                    bag.add_compressed(f"/{name}/image/compressed", frame.t_ns, data)
                else:
                    bag.add_image(f"/{name}/image_raw", frame.t_ns, pixels)
    done = command("import-bag", bag.path, "--out", folder / "imported")
    assert done.returncode == 0, done.stderr
    for sensor in (folder / "imported/mav0").iterdir():
        shutil.copy(sequence / "mav0" / sensor.name / "sensor.yaml", sensor)
    return folder / "imported"
