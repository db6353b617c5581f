"""Bags as drivers and recorders write them."""

import shutil
import sqlite3
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from support import BAG_KINDS, Bag, command

import haltere

GREY = np.arange(24, dtype=np.uint8).reshape(4, 6) * 10


def imported(source, out, *flags):
    done = command("import", source, "--out", out, *flags)
    assert done.returncode == 0, done.stderr
    return np.loadtxt(out / "mav0/imu0/data.csv", delimiter=",", ndmin=2)


def write_part(folder, kind, name, first, arrival_ns):
    with Bag(folder, kind, name, arrival_ns) as bag:
        for t_ms in range(first, first + 10):
            bag.add_imu("/imu", t_ms * 10**6)
    return bag.path


def test_one_part_of_a_ros1_bag_brings_the_others_but_no_other_take(tmp_path):
    write_part(tmp_path, "ros1", "a_2024-05-01-10-00-00_0", 0, 0)
    middle = write_part(tmp_path, "ros1", "a_2024-05-01-10-05-00_1", 10, 10_000)
    write_part(tmp_path, "ros1", "a_2024-05-01-10-10-00_2", 20, 20_000)
    write_part(tmp_path, "ros1", "a_2024-05-01-11-00-00_3", 30, 10**12)
    assert list(imported(middle, tmp_path / "s")[:, 0] / 1e6) == list(range(30))
    assert "does not continue" in command("import", tmp_path, "--out", tmp_path / "t").stderr


@pytest.mark.parametrize("kind", ["sqlite", "mcap"])
def test_one_file_of_a_ros2_bag_brings_the_others(tmp_path, kind):
    (tmp_path / "bag").mkdir()
    for number in range(2):
        part = write_part(tmp_path, kind, f"p{number}", 10 * number, 10_000 * number)
        [file] = (it for it in part.iterdir() if it.suffix != ".yaml")
        last = shutil.copy(file, tmp_path / f"bag/bag_{number}{file.suffix}")
    assert len(imported(last, tmp_path / "s")) == 20


@pytest.mark.parametrize("encoding", ["ros2msg", "unknown"])
def test_a_topic_without_a_definition_is_passed_over(tmp_path, encoding):
    with Bag(tmp_path, "sqlite") as bag:
        bag.add_imu("/imu", 1)
        bag.add_compressed("/other", 1, b"")
    index = bag.path / "metadata.yaml"
    index.write_text(index.read_text().replace("sensor_msgs/msg/Compressed", "lab/msg/Own"))
    with sqlite3.connect(next(bag.path.glob("*.db3"))) as base:
        base.execute("UPDATE topics SET type = 'lab/msg/OwnImage' WHERE name = '/other'")
        base.execute(
            "UPDATE message_definitions SET topic_type = 'lab/msg/OwnImage', "
            f"encoding = '{encoding}', "
            "encoded_message_definition = 'lab/Missing part' WHERE topic_type LIKE '%Image'"
        )
    assert len(imported(bag.path, tmp_path / "s")) == 1


@pytest.mark.parametrize(
    ("encoding", "definition", "serialization"),
    [(b"unknown", b"none", "cdr"), (b"flatbuf", b"\xff\xfe\x80\x00", "flatbuffer")],
)
def test_a_foreign_topic_spoils_no_mcap_file(tmp_path, encoding, definition, serialization):
    with Bag(tmp_path, "mcap") as bag:
        bag.add_imu("/imu", 1)
        other = bag.writer.add_connection(
            "/other",
            "lab/msg/Own",
            msgdef="????",
            rihs01="RIHS01_" + 64 * "0",
            serialization_format=serialization,
        )
        bag.writer.write(other, 5000, b"data")
    file = next(bag.path.glob("*.mcap"))
    schema = b"ros2msg\4\0\0\0????"
    assert schema in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(schema, encoding + b"\4\0\0\0" + definition))
    assert len(imported(bag.path, tmp_path / "folder")) == 1
    assert len(imported(file, tmp_path / "file")) == 1


def test_separate_sensors_are_merged_at_the_faster_rate(tmp_path):
    with Bag(tmp_path, "mcap") as bag:
        for t in range(0, 101, 5):
            bag.add_imu("/camera/gyro/sample", t * 10**6, gyro=(t / 100, 0, 0), accel=(0, 0, 0))
        for t in range(2, 100, 16):
            bag.add_imu("/camera/accel/sample", t * 10**6, accel=(0, t / 50, 9))
    expected = [[t * 1e6, t / 100, 0, 0, 0, t / 50, 9] for t in range(5, 96, 5)]
    assert np.allclose(imported(bag.path, tmp_path / "s"), expected)


def test_nv12_and_compressed_bayer_become_grey(tmp_path):
    packed = BytesIO()
    Image.fromarray(np.tile(np.uint8([[200, 100], [100, 40]]), (2, 3))).save(packed, "PNG")
    with Bag(tmp_path, "mcap") as bag:
        bag.add_imu("/imu", 1)
        planes = np.concatenate([GREY.ravel(), np.full(12, 128, np.uint8)])
        bag.add(
            "/left",
            "Image",
            1,
            height=4,
            width=6,
            encoding="nv12",
            is_bigendian=0,
            step=6,
            data=planes,
        )
        bag.add_compressed("/right", 1, packed.getvalue(), "bayer_rggb8; png compressed ")
    imported(bag.path, tmp_path / "s")
    for name, expected in [("cam0", GREY), ("cam1", np.full((4, 6), 110))]:
        with Image.open(tmp_path / f"s/mav0/{name}/data/1.png") as image:
            assert np.array_equal(image, expected)


def add_info(bag, topic, baseline_m):
    matrices = {
        "d": [0.1, 0, 0, 0, 0, 0.2, 0, 0],
        "k": [5, 0, 3, 0, 6, 2, 0, 0, 1],
        "r": np.eye(3).ravel(),
        "p": [7, 0, 3, -7 * baseline_m, 0, 7, 2, 0, 0, 0, 1, 0],
    }
    bag.add(
        topic,
        "CameraInfo",
        1,
        height=4,
        width=6,
        distortion_model="rational_polynomial",
        binning_x=0,
        binning_y=0,
        roi=bag.make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False),
        **{key.upper() if bag.is_ros1 else key: np.float64(it) for key, it in matrices.items()},
    )


@pytest.mark.parametrize("kind", BAG_KINDS)
def test_calibration_and_reference_come_from_the_bag(tmp_path, kind):
    quarter_turn = (0, 0, 0.5**0.5, 0.5**0.5)
    with Bag(tmp_path, kind) as bag:
        frames = [
            bag.transform(0, "base", "imu", (1, 0, 0), quarter_turn),
            bag.transform(0, "base", "left", (1, 2, 0)),
        ]
        bag.write("/tf_static", bag.make("tf2_msgs/TFMessage", frames))
        for side, baseline_m in [("left", 0), ("right", 0.1)]:
            bag.add_image(f"/{side}/image_raw", 1, GREY)
            add_info(bag, f"/{side}/camera_info", baseline_m)
        for t in range(5):
            bag.add_imu("/imu", t * 10**8)
            bag.write("/vicon/rig", bag.transform(t * 10**8, "world", "base", (t, t * t, 0)))
    imported(bag.path, tmp_path / "s")
    left, right = haltere.Player(tmp_path / "s").calibration.cameras
    assert np.allclose([*left.position, *left.quaternion], [2, 0, 0, 0, 0, -(0.5**0.5), 0.5**0.5])
    assert np.allclose(right.position, [2, -0.1, 0])
    assert list(left.intrinsics) == [5, 6, 3, 2]
    assert list(left.coefficients) == [0.1, 0, 0, 0, 0, 0.2, 0, 0]
    np.savetxt(tmp_path / "imu.tum", [[t / 10, t + 1, t * t, 0, *quarter_turn] for t in range(5)])
    errors = haltere.evaluate(tmp_path / "imu.tum", tmp_path / "s", "none")
    assert errors["ate_m"]["max"] + errors["ate_deg"]["max"] < 1e-6
