"""Bags with many cameras or with depth, and those of the RealSense SDK."""

import struct
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from support import Bag, command

GREY = np.arange(24, dtype=np.uint8).reshape(4, 6)
DEPTH_MM = GREY.astype(np.uint16) * 100
SDK = "/device_0/sensor_0"


def imported(bag, out, *flags):
    done = command("import", bag.path, "--out", out, *flags)
    assert done.returncode == 0, done.stderr
    return done


def pixels_of(out, sensor):
    with Image.open(out / f"mav0/{sensor}/data/1.png") as image:
        return np.array(image)


def sensors_of(out):
    return sorted(it.name for it in (out / "mav0").iterdir())


@pytest.mark.parametrize("count", [8, 9])
def test_numbered_cameras_are_found_up_to_eight(tmp_path, count):
    with Bag(tmp_path, "mcap") as bag:
        for number in range(count):
            bag.add_image(f"/cam{number}/image_raw", 1, GREY + number)
    done = command("import", bag.path, "--out", tmp_path / "all")
    assert ("ambiguous" in done.stderr) == (count == 9)
    for number in range(8) if count == 8 else ():
        assert pixels_of(tmp_path / "all", f"cam{number}")[0, 0] == number
    flags = ["--cam0", "/cam5/image_raw", "--cam2", "/cam7/image_raw"]
    gap = command("import", bag.path, "--out", tmp_path / "s", *flags)
    assert "--cam2 needs another topic for --cam1" in gap.stderr
    imported(bag, tmp_path / "s", *flags, "--cam1", "/cam0/image_raw")
    assert pixels_of(tmp_path / "s", "cam2")[0, 0] == 7


@pytest.mark.parametrize(
    ("camera", "depth", "is_registered"),
    [
        ("/camera/color/image_raw", "/camera/aligned_depth_to_color/image_raw", True),
        ("/camera/infra1/image_rect_raw", "/camera/depth/image_rect_raw", True),
        ("/camera/rgb/image_raw", "/camera/depth_registered/image_raw", True),
        ("/zed/left/image_rect_color", "/zed/depth/depth_registered", True),
        ("/camera/color/image_raw", "/camera/depth/image_rect_raw", False),
        ("/front/infra1/image_rect_raw", "/rear/depth/image_rect_raw", False),
    ],
)
def test_depth_comes_by_itself_where_it_is_registered(tmp_path, camera, depth, is_registered):
    with Bag(tmp_path, "sqlite") as bag:
        bag.add_image(camera, 1, GREY)
        bag.add_image(depth, 1, DEPTH_MM, "16UC1")
    imported(bag, tmp_path / "s")
    assert ("depth0" in sensors_of(tmp_path / "s")) == is_registered
    imported(bag, tmp_path / "none", "--depth", "none")
    assert sensors_of(tmp_path / "none") == ["cam0"]


def test_each_kind_of_depth_becomes_millimetres(tmp_path):
    metres = np.float32(DEPTH_MM / 1000)
    metres[0, 0] = np.nan
    packed = BytesIO()
    Image.fromarray(DEPTH_MM).save(packed, "PNG")
    with Bag(tmp_path, "ros1") as bag:
        bag.add_image("/rgb", 1, GREY)
        bag.add_image("/depth/image", 1, metres, "32FC1")
        bag.add_compressed(
            "/depth/image/packed", 1, bytes(12) + packed.getvalue(), "16UC1; compressedDepth"
        )
    for number, topic in enumerate(["/depth/image", "/depth/image/packed"]):
        imported(bag, tmp_path / str(number), "--depth", topic)
        assert np.array_equal(pixels_of(tmp_path / str(number), "depth0"), DEPTH_MM)


def test_depth_of_another_size_fails_only_an_import_that_asks_for_it(tmp_path):
    with Bag(tmp_path, "ros1") as bag:
        bag.add_image("/camera/infra1/image_rect_raw", 1, GREY)
        bag.add_image("/camera/depth/image_rect_raw", 1, DEPTH_MM[:2], "16UC1")
    assert "the depth is left out" in imported(bag, tmp_path / "s").stderr
    assert sensors_of(tmp_path / "s") == ["cam0"]
    done = command(
        "import", bag.path, "--out", tmp_path / "t", "--depth", "/camera/depth/image_rect_raw"
    )
    assert (done.returncode, "not registered" in done.stderr) == (2, True)


class SdkBag(Bag):
    appended = b""

    def serialized(self, message):
        is_image = message.__msgtype__ == "sensor_msgs/msg/Image"
        return bytes(super().serialized(message)) + self.appended * is_image


@pytest.mark.parametrize("has_unit_in_images", [True, False])
def test_the_sdks_bag_gives_its_pair_and_its_depth(tmp_path, has_unit_in_images):
    with SdkBag(tmp_path, "ros1") as bag:
        if has_unit_in_images:
            bag.appended = struct.pack("<f", 0.00025)
        else:
            bag.write(f"{SDK}/option/Depth_Units/value", bag.make("std_msgs/Float32", 0.00025))
        bag.add_image(f"{SDK}/Depth_0/image/data", 1, 4 * DEPTH_MM, "mono16")
        bag.add_image(f"{SDK}/Infrared_2/image/data", 1, GREY + 2, "8UC1")
        bag.add_image(f"{SDK}/Infrared_1/image/data", 1, GREY + 1, "8UC1")
        bag.add_image("/device_0/sensor_1/Color_0/image/data", 1, np.dstack([GREY] * 2), "YUYV")
        bag.add_imu("/device_0/sensor_2/Gyro_0/imu/data", 1, (1, 0, 0), (0, 0, 0))
        bag.add_imu("/device_0/sensor_2/Accel_0/imu/data", 1)
    imported(bag, tmp_path / "s")
    assert sensors_of(tmp_path / "s") == ["cam0", "cam1", "depth0", "imu0"]
    for sensor, expected in [("cam0", GREY + 1), ("cam1", GREY + 2), ("depth0", DEPTH_MM)]:
        assert np.array_equal(pixels_of(tmp_path / "s", sensor), expected)
    imported(bag, tmp_path / "colour", "--cam0", "/device_0/sensor_1/Color_0/image/data")
    assert np.array_equal(pixels_of(tmp_path / "colour", "cam0"), GREY)
