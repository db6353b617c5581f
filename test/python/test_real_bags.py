import numpy as np
import pytest
from PIL import Image
from support import BAG_KINDS, SHARED_DATA, command, through_a_bag, trajectory_of

pytestmark = pytest.mark.skipif(not SHARED_DATA.exists(), reason=f"no data in {SHARED_DATA}")
FLIGHT = SHARED_DATA / "euroc_mh05_flight"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return trajectory_of(FLIGHT, tmp_path_factory.mktemp("expected"))


@pytest.mark.parametrize("kind", BAG_KINDS)
def test_a_real_flight_gives_the_same_trajectory_from_each_kind(tmp_path, kind, expected):
    imported = through_a_bag(FLIGHT, tmp_path, kind, compressed=kind != "ros1")
    assert trajectory_of(imported, tmp_path / "out") == expected


@pytest.mark.parametrize(("name", "count"), [("ardrone_imu", 4308), ("sparkfun_razor", 2144)])
def test_real_imu_bags_show_gravity(tmp_path, name, count):
    assert (
        command("import-bag", SHARED_DATA / f"bags/{name}.bag", "--out", tmp_path).returncode == 0
    )
    rows = np.loadtxt(tmp_path / "mav0/imu0/data.csv", delimiter=",")
    assert len(rows) == count
    assert np.median(np.linalg.norm(rows[:, 4:], axis=1)) == pytest.approx(9.81, rel=0.1)


@pytest.mark.parametrize("camera", ["frontleft", "hand_color", "hand_mono"])
def test_real_raw_and_compressed_images_agree(tmp_path, camera):
    found = []
    for name, ending in [("raw", ""), ("compressed", "/compressed")]:
        words = ["import-bag", SHARED_DATA / f"bags/{name}.bag", "--out", tmp_path / name]
        assert "ambiguous" in command(*words).stderr
        assert command(*words, "--cam0", f"/spot/camera/{camera}/image{ending}").returncode == 0
        [file] = (tmp_path / name / "mav0/cam0/data").iterdir()
        with Image.open(file) as image:
            found.append((file.stem, np.array(image.reduce(16), dtype=float)))
    assert found[0][0] == found[1][0]
    # JPEG changes single pixels, but keeps the means of blocks.
    assert np.abs(found[0][1] - found[1][1]).mean() < 1


def test_a_bag_that_the_realsense_sdk_wrote(tmp_path):
    done = command("import", SHARED_DATA / "foreign_files/realsense_sdk.bag", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    for camera in ("cam0", "cam1"):
        assert len(list((tmp_path / "mav0" / camera / "data").iterdir())) == 10
        assert "resolution: [64, 48]" in (tmp_path / "mav0" / camera / "sensor.yaml").read_text()
    assert len(np.loadtxt(tmp_path / "mav0/imu0/data.csv", delimiter=",")) == 60
