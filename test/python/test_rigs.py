import numpy as np
import pytest
from support import trajectory_of

import haltere


def positions_of(player):
    odometry = haltere.Odometry(player.calibration)
    return np.array([estimate.position for it in player for estimate in odometry.add(it)])


@pytest.mark.parametrize("output", ["tracks", "images"])
def test_a_played_rig_with_depth_equals_the_command_line(output, tmp_path):
    sequence = tmp_path / "sequence"
    haltere.simulate(
        sequence,
        output=output,
        duration_s=2,
        frame_rate_hz=10,
        views=3,
        depth={"sigma": 0.002},
        others={"rate_hz": 7, "phase_s": 0.02},
    )
    expected = np.loadtxt(trajectory_of(sequence, tmp_path / "out").splitlines())[:, 1:4]
    player = haltere.Player(sequence)
    assert [camera.depth_sigma for camera in player.calibration.cameras] == [0.002, 0, 0]
    np.testing.assert_allclose(positions_of(player), expected, atol=1e-8)
    # A script that knows two cameras still unpacks every frame.
    assert {len(it) for it in haltere.Player(sequence)} == {3}


def test_a_track_takes_a_depth_and_a_sigma(tmp_path):
    haltere.simulate(tmp_path, duration_s=1)
    odometry = haltere.Odometry(haltere.Player(tmp_path).calibration)
    assert odometry.add_tracks(1, {7: haltere.Feature(5, 5, sigma_px=2)}) == []
    with pytest.raises(haltere.InputError, match="depth_sigma"):
        odometry.add_tracks(2, {7: haltere.Feature(5, 5, depth_m=2)})
    with pytest.raises(haltere.InputError, match="at most 8"):
        odometry.add_tracks(3, *[{}] * 9)
