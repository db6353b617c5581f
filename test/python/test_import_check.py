"""What every import is judged by at its end."""

import numpy as np
import pytest
from support import Bag, command


def import_bag(folder, step_ns=5_000_000, gyro=(0.1, 0, 0), accel=(0, 0, 9.8), camera_ns=0):
    with Bag(folder, "ros1") as bag:
        for i in range(200):
            bag.add_imu("/imu", i * step_ns, gyro, accel)
        for i in range(20):
            bag.add_image("/image", camera_ns + i * 50_000_000, np.zeros((4, 6), np.uint8))
    return command("import", bag.path, "--out", folder / "s")


def test_a_sound_recording_gets_no_warning(tmp_path):
    done = import_bag(tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        ({"accel": (0, 0, 1)}, "imu.accel_unit=g"),
        ({"gyro": (30, 0, 0)}, "imu.gyro_unit=deg/s"),
        ({"gyro": (0, 0, 9.8), "accel": (0.1, 0, 0)}, "imu.order=accel_first"),
        ({"camera_ns": 100 * 10**9}, "time_offset_s=-100.000"),
    ],
)
def test_what_a_setting_cures_gets_a_warning_that_names_it(tmp_path, fault, cure):
    done = import_bag(tmp_path, **fault)
    assert (done.returncode, cure in done.stderr) == (0, True)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"step_ns": 1}, "a rate of 1e+09 Hz"),
        ({"step_ns": 5 * 10**9}, "a rate of 0.2 Hz"),
        ({"accel": (0, 0, 0)}, "does not show gravity"),
        ({"gyro": (1.7e9, 0, 0)}, "no rate in any unit"),
    ],
)
def test_what_is_absurd_is_refused_and_leaves_nothing(tmp_path, fault, cause):
    done = import_bag(tmp_path, **fault)
    assert (done.returncode, cause in done.stderr) == (2, True)
    assert not (tmp_path / "s").exists()


def test_an_empty_list_of_images_is_refused(tmp_path):
    (tmp_path / "images.txt").write_text("# id timestamp image_name\n")
    (tmp_path / "imu.txt").write_text("1.000 0 0 0.1 0 0 9.8\n1.005 0 0 0.1 0 0 9.8\n")
    done = command("import", tmp_path, "--out", tmp_path / "s")
    assert (done.returncode, "cam0 is empty" in done.stderr) == (2, True)
