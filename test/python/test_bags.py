import shlex
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import BAG_KINDS, Bag, command, through_a_bag, trajectory_of

GREY = np.arange(24, dtype=np.uint8).reshape(4, 6) * 10
RGB = np.dstack([GREY, GREY // 2, 255 - GREY])


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", BAG_KINDS)
def test_a_stereo_sequence_comes_through_unchanged(images, tmp_path, kind, compressed):
    imported = through_a_bag(images, tmp_path, kind, compressed)
    assert trajectory_of(imported, tmp_path / "a") == trajectory_of(images, tmp_path / "b")


def test_each_encoding_gives_its_pixels(tmp_path):
    deep = GREY.astype(np.uint16) * 250
    cases = [
        ("mono8", GREY, GREY),
        ("mono16", deep.astype("<u2"), deep),
        ("16UC1", deep.astype(">u2"), deep),
        ("rgb8", RGB, RGB),
        ("bgra8", np.dstack([RGB[:, :, ::-1], GREY]), RGB),
        ("rgba16", np.dstack([deep] * 4).astype("<u2"), np.dstack([deep >> 8] * 3)),
        ("yuv422", np.dstack([255 - GREY, GREY]), GREY),
        ("bayer_rggb8", np.tile(np.uint8([[200, 100], [100, 40]]), (2, 3)), np.full((4, 6), 110)),
    ]
    with Bag(tmp_path, "ros1") as bag:
        for t_ns, (encoding, pixels, _) in enumerate(cases):
            bag.add_image("/camera", t_ns, pixels, encoding, padding=2)
    assert "has nothing for imu0" in command("import-bag", bag.path, "--out", tmp_path / "s").stderr
    for t_ns, (encoding, _, expected) in enumerate(cases):
        with Image.open(tmp_path / f"s/mav0/cam0/data/{t_ns}.png") as image:
            assert np.array_equal(image, expected), encoding


def test_ambiguous_topics_are_listed_and_can_be_chosen(tmp_path):
    with Bag(tmp_path, "mcap") as bag:
        for topic in ("/front", "/down"):
            bag.add_image(topic, 1, GREY)
        for t_ns in (3, 1, 2, 2):
            bag.add_imu("/imu/raw", t_ns)
        bag.add_imu("/imu/filtered", 1)
    words = ["import-bag", next(bag.path.glob("*.mcap")), "--out", tmp_path / "s"]
    refusal = command(*words)
    assert refusal.returncode == 2
    assert "--cam7, from:\n  /down\n  /front\nand choose --imu from:\n  /imu/f" in refusal.stderr
    assert not (tmp_path / "s").exists()
    assert "/up is no topic for --cam0" in command(*words, "--cam0", "/up").stderr

    chosen = command(*words, "--cam0", "/down", "--imu", "/imu/raw")
    assert "header stamp were skipped: 1" in chosen.stderr
    assert list(np.loadtxt(tmp_path / "s/mav0/imu0/data.csv", delimiter=",")[:, 0]) == [1, 2, 3]
    assert "is not empty" in command(*words, "--cam0", "/down", "--imu", "/imu/raw").stderr


@pytest.mark.parametrize("kind", BAG_KINDS)
def test_a_damaged_bag_is_refused_and_leaves_nothing(tmp_path, kind):
    with Bag(tmp_path, kind) as bag:
        for t_ns in range(200):
            bag.add_imu("/imu", t_ns)
    file = (
        bag.path
        if kind == "ros1"
        else next(it for it in bag.path.iterdir() if it.suffix != ".yaml")
    )
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    done = command("import-bag", bag.path, "--out", tmp_path / "s")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "cannot read the bag" in done.stderr
    assert not (tmp_path / "s").exists()


def test_unusable_topics_are_named(tmp_path):
    with Bag(tmp_path, "sqlite") as bag:
        bag.add_image("/depth", 1, GREY.astype(np.float32), "32FC1")
        for _ in range(3):
            bag.add_image("/unstamped", 0, GREY)
    for topic, cause in [("/depth", "the encoding '32FC1'"), ("/unstamped", "header stamp")]:
        done = command("import-bag", bag.path, "--out", tmp_path / "s", "--cam0", topic)
        assert done.returncode == 2
        assert cause in done.stderr


def test_the_command_that_run_prints_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Bag(tmp_path, "ros1") as bag:
        bag.add_imu("/imu", 1)
    printed = shlex.split(command("run", bag.path, "--out", "x").stderr.splitlines()[1])
    assert printed[0] == "haltere"
    assert command(*printed[1:]).returncode == 0
    assert (tmp_path / "é flight_euroc/mav0/imu0/data.csv").exists()


def test_without_rosbags_it_says_how_to_get_it():
    start = "import sys; from _haltere_tools.command import main; sys.exit(main(['bag', 'a']))"
    done = subprocess.run(
        [sys.executable, "-B", "-S", "-c", start], capture_output=True, check=False
    )
    assert done.returncode == 2
    assert b"pip install rosbags" in done.stderr


@pytest.mark.parametrize("kind", BAG_KINDS)
def test_wheels_and_fixes_come_only_on_request(tmp_path, kind):
    with Bag(tmp_path, kind) as bag:
        for i in range(1, 5):
            bag.add_imu("/imu", i)
            twist = bag.make(
                "geometry_msgs/Twist",
                bag.make("geometry_msgs/Vector3", 2.5, 0, 0),
                bag.make("geometry_msgs/Vector3", 0, 0, -0.25),
            )
            position = bag.make("geometry_msgs/Point", 0, 0, 0)
            pose = bag.make(
                "geometry_msgs/Pose", position, bag.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
            )
            header = bag.header(i, "base")
            bag.write("/twist", bag.make("geometry_msgs/TwistStamped", header, twist))
            bag.write(
                "/odom",
                bag.make(
                    "nav_msgs/Odometry",
                    header,
                    "base",
                    bag.make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
                    bag.make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
                ),
            )
            bag.add(
                "/fix",
                "NavSatFix",
                i,
                status=bag.make("sensor_msgs/NavSatStatus", -(i == 2), 1),
                latitude=47.5,
                longitude=8.25,
                altitude=400.0,
                position_covariance=np.diag([1.0, 4, 9]).ravel(),
                position_covariance_type=2,
            )
        lever = bag.transform(1, "imu", "fix", (0.5, 0, 0.25))
        bag.write("/tf_static", bag.make("tf2_msgs/TFMessage", [lever]))

    def imported(out, *flags):
        done = command("import", bag.path, "--out", tmp_path / out, *flags)
        assert done.returncode == 0, done.stderr
        return tmp_path / out / "mav0", done.stderr

    assert not list(imported("plain")[0].glob("[wg]*0"))
    mav0, warnings = imported("both", "--wheels", "/twist", "--gnss", "/fix")
    assert "also the reference" not in warnings
    assert "without a fix were skipped: 1" in warnings
    assert (mav0 / "wheel0/data.csv").read_text().splitlines()[1] == "1,2.5,-0.25"
    assert "speed_sigma: 0.01" in (mav0 / "wheel0/sensor.yaml").read_text()
    assert (mav0 / "gnss0/data.csv").read_text().splitlines()[2] == "3,47.5,8.25,400.0,1.0,2.0,3.0"
    assert "0.25" in (mav0 / "gnss0/sensor.yaml").read_text()
    mav0, warnings = imported("same", "--wheels", "/odom")
    assert "/odom is also the reference" in warnings
    assert (mav0 / "wheel0/data.csv").read_text().splitlines()[4] == "4,2.5,-0.25"
