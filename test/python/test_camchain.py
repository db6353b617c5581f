import re

import numpy as np
import pytest
from ruamel.yaml import YAML
from support import command

import haltere


@pytest.mark.parametrize("lens", ["radtan", "double_sphere"])
def test_a_run_writes_the_cameras_as_kalibr_and_openvins_want_them(tmp_path, lens):
    flight = haltere.simulate(tmp_path / "flight", duration_s=3, stereo=True, lens=lens)
    assert command("run", flight, "--out", tmp_path / "r").returncode == 0
    text = (tmp_path / "r/camchain.yaml").read_text()
    chain, own = (YAML().load(it) for it in (text, tmp_path / "r/calibration.yaml"))
    assert list(chain) == ["cam0", "cam1"]
    assert np.allclose(chain["cam1"]["T_cn_cnm1"], own["cam1"]["T_cn_cnm1"])
    for number, (name, camera) in enumerate(chain.items()):
        assert camera["T_cam_imu"] == own[name]["T_cam_imu"]
        assert camera["timeshift_cam_imu"] == own[name]["timeshift_cam_imu"]
        assert camera["camera_model"] == "pinhole"
        assert camera["distortion_model"] in ("radtan", "equidistant")
        assert len(camera["distortion_coeffs"]) == 4
        assert all(isinstance(it, float) for it in camera["intrinsics"])
        assert (camera["rostopic"], camera["cam_overlaps"]) == (f"/{name}/image_raw", [1 - number])
    errors_px = list(map(float, re.findall(r"with an error of (\S+) px", text)))
    assert len(errors_px) == 2
    assert max(errors_px) < 0.1
    # OpenCV's parser needs the directive, and rows that are indented further than their key.
    assert text.startswith("%YAML")
    assert "\n  - " not in text
    again = command(
        "run", flight, "--out", tmp_path / "again", "--calib", tmp_path / "r/camchain.yaml"
    )
    assert again.returncode == 0, again.stderr
