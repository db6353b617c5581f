import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import CHECKOUT, command, trajectory_of

import haltere


def as_tum(poses):
    return "".join(
        f"{t_ns // 10**9}.{t_ns % 10**9:09} " + " ".join(f"{it:.9f}" for it in (*p, *q)) + "\n"
        for t_ns, p, q in zip(poses.t_ns, poses.position, poses.quaternion, strict=True)
    )


def stream(odometry, player):
    return [estimate for measurement in player for estimate in odometry.add(measurement)]


def test_run_equals_the_command_line(tracks, tmp_path):
    expected = trajectory_of(tracks, tmp_path, "window.keyframes=8", "smooth=true")
    result = haltere.run(tracks, window={"keyframes": 8}, smooth=True)
    assert as_tum(result) == expected
    assert as_tum(result.smoothed) == (tmp_path / "trajectory_smoothed.tum").read_text()
    assert as_tum(haltere.run(tracks, config=tmp_path / "config.yaml")) == expected
    assert (
        result.summary["version"] == haltere.__version__ == command("--version").stdout.split()[1]
    )
    assert np.all(np.linalg.eigvalsh(result.covariance) > 0)


@pytest.mark.parametrize("sequence", ["images", "tracks"])
@pytest.mark.parametrize("backend", ["window", "filter"])
def test_streaming_equals_the_command_line(sequence, backend, tmp_path, request):
    folder = request.getfixturevalue(sequence)
    player = haltere.Player(folder)
    odometry = haltere.Odometry(player.calibration, backend=backend)
    assert odometry.latest_state() is None
    estimates = stream(odometry, player)
    result = haltere.run(folder, backend=backend)
    assert as_tum(haltere.Trajectory.of(estimates)) == trajectory_of(
        folder, tmp_path, f"backend={backend}"
    )
    for name in ("velocity", "gyro_bias", "accel_bias", "covariance"):
        assert np.allclose(getattr(estimates[-1], name), getattr(result, name)[-1], atol=1e-9)
    assert odometry.calibration.time_offset_s == result.calibration.time_offset_s
    assert odometry.take_map_points(finish=True).shape == (result.summary["map_points"], 6)
    assert odometry.latest_state().t_ns >= estimates[-1].t_ns
    assert (odometry.status, player.warnings) == ((True, "", []), [])


def test_evaluate_takes_arrays_files_and_sequences(tracks, tmp_path):
    result = haltere.run(tracks, out=tmp_path)
    ate_m = result.summary["errors"]["ate_m"]["rmse"]
    assert haltere.evaluate(result, tracks)["ate_m"]["rmse"] == pytest.approx(ate_m)
    assert haltere.evaluate(tmp_path / "states.csv", tracks)["ate_m"]["rmse"] == ate_m
    doubled = replace(result, position=2 * result.position)
    assert haltere.evaluate(doubled, result, align="sim3")["scale"] == pytest.approx(0.5)


def test_a_calibration_made_in_python_serves_as_a_loaded_one(tracks):
    player = haltere.Player(tracks)
    given = player.calibration.cameras[0]
    camera = haltere.Camera(
        752,
        480,
        list(given.intrinsics),
        given.position,
        given.quaternion,
        "radtan",
        given.coefficients,
    )
    calibration = haltere.Calibration([camera], haltere.ImuNoise(1.7e-4, 2e-3, 2e-5, 3e-3))
    odometry = haltere.Odometry(calibration, smooth=True)
    stream(odometry, player)
    assert (
        haltere.evaluate(haltere.Trajectory.of(odometry.smooth()), tracks)["ate_m"]["rmse"] < 0.02
    )


def test_bad_input_raises_and_changes_nothing(tracks, tmp_path):
    calibration = haltere.Player(tracks).calibration
    odometry = haltere.Odometry(calibration)
    odometry.add_imu(10, [0, 0, 0], [0, 0, 9.8])
    (tmp_path / "latin.yaml").write_bytes(b"backend: \xe9")
    crooked = replace(
        calibration, cameras=[replace(calibration.cameras[0], quaternion=[0, 0, 0, 2])]
    )
    for action, message in [
        (lambda: haltere.run(tmp_path / "absent"), "no such folder"),
        (lambda: haltere.run(tracks, window={"keyframe": 5}), "the nearest is 'window.keyframes'"),
        (lambda: haltere.run(tracks, config=tmp_path / "latin.yaml"), "backend must be"),
        (lambda: haltere.simulate(tmp_path, duration_s=-1), "duration_s must be"),
        (lambda: haltere.evaluate(haltere.Trajectory.of([]), tracks), "holds none"),
        (lambda: haltere.Calibration.load(), "none of the calibration files"),
        (lambda: haltere.Odometry(crooked), "unit quaternion"),
        (lambda: odometry.add_imu(10, [0, 0, 0], [0, 0, 9.8]), "not later"),
        (lambda: odometry.add_imu(11.5, [0, 0, 0], [0, 0, 9.8]), "integer of nanoseconds"),
        (lambda: odometry.add_imu(11, [0, 0], [0, 0, 9.8]), "gyro must have the shape"),
        (lambda: odometry.add_imu(11, [0, 0, np.nan], [0, 0, 9.8]), "not finite"),
        (lambda: odometry.add_frame(5, np.zeros((480, 752))), "uint8"),
        (lambda: odometry.add_frame(5, np.zeros((480, 752, 4), np.uint8)), "shape"),
        (lambda: odometry.add_frame(5, np.zeros((48, 75), np.uint8)), "calibration says 752x480"),
        (lambda: odometry.add_tracks(5, {1: (2,)}), "a pixel"),
        (lambda: odometry.add_tracks(5, {1: (2, 3, 4)}), "no depth_sigma"),
        (odometry.smooth, "smooth=true"),
    ]:
        with pytest.raises(haltere.InputError, match=message):
            action()
    assert odometry.add_frame(5, np.zeros((752, 480, 3), np.uint8).transpose(1, 0, 2)) == []


def test_a_run_that_never_starts_raises_with_its_result(tmp_path):
    haltere.simulate(tmp_path, duration_s=2, faulty_frames={"start_s": 0, "duration_s": 9})
    with pytest.raises(haltere.TrackingError, match="no features") as raised:
        haltere.run(tmp_path)
    assert pickle.loads(pickle.dumps(raised.value)).result.position.shape == (0, 3)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_run(tmp_path):
    sequence = haltere.simulate(tmp_path / "s", duration_s=120)
    trajectory = tmp_path / "out/trajectory.tum"
    ended = threading.Event()

    def interrupt_once_under_way():
        while not ended.wait(0.002):
            if trajectory.exists() and trajectory.stat().st_size > 0:
                os.kill(os.getpid(), signal.SIGINT)
                return

    previous_handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_under_way).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            haltere.run(sequence, out=tmp_path / "out")
    finally:
        ended.set()
        signal.signal(signal.SIGINT, previous_handler)
    assert '"interrupted"' in (tmp_path / "out/summary.json").read_text()


def test_a_module_that_cannot_load_gives_the_apt_line(tmp_path):
    shutil.copytree(Path(haltere.__file__).parent, tmp_path / "haltere", symlinks=True)
    module = next((tmp_path / "haltere").glob("_core*.so"))
    module.write_bytes(module.read_bytes().replace(b"libfmt.so", b"libnot.so"))
    done = subprocess.run(
        [sys.executable, "-c", "import haltere"], cwd=tmp_path, capture_output=True, check=False
    )
    assert b"libnot.so" in done.stderr
    assert b"apt-get install cmake g++ libceres-dev" in done.stderr


def test_the_ablation_example_shows_what_the_prior_is_worth():
    lines = subprocess.check_output(
        [sys.executable, "-B", CHECKOUT / "examples/ablation.py"], text=True
    )
    errors = {line[:26].strip(): float(line[26:].split()[0]) for line in lines.splitlines()}
    assert len(errors) == 4
    assert errors["window"] < min(0.03, errors["window without its prior"])


def test_calibrate_finds_a_wrong_focal_length_and_refuses_rest(tmp_path):
    error = {"focal_share": 0.05}
    flight = haltere.simulate(
        tmp_path / "flight", duration_s=10, tracks={"count": 60}, calibration_error=error
    )
    result = haltere.calibrate(flight, lens="radtan")
    assert result.calibration.cameras[0].intrinsics[0] == pytest.approx(458.6, rel=0.005)
    assert 0 < result.summary["values"]["cam0.focal_length"]["sigma"] < 1.5
    with pytest.raises(haltere.CalibrationError, match="turn the rig"):
        haltere.calibrate(haltere.simulate(tmp_path / "rest", duration_s=3, motion="rest"))


def test_places_are_saved_and_found_again(tmp_path):
    flight = haltere.simulate(tmp_path / "flight", output="images", duration_s=4, frame_rate_hz=10)
    first = haltere.Odometry(haltere.Player(flight).calibration, config="slam")
    mapped = {it.t_ns: it.position for it in stream(first, haltere.Player(flight))}
    first.save_places(tmp_path / "places.bin")

    second = haltere.Odometry(haltere.Player(flight).calibration, backend="filter")
    second.use_places(tmp_path / "places.bin")
    estimates = stream(second, haltere.Player(flight))
    assert not estimates[0].is_located
    assert estimates[-1].is_located
    assert np.linalg.norm(estimates[-1].position - mapped[max(mapped)]) < 0.03
    assert sum(len(it.loops) for it in estimates) == len(second.loops) > 0
    with pytest.raises(haltere.InputError, match="before the first frame"):
        second.use_places(tmp_path / "places.bin")

    result = haltere.run(flight, places=tmp_path / "places.bin", backend="filter")
    assert [it.inliers for it in result.loops] == [it.inliers for it in second.loops]
    assert np.allclose(result.continuous.position[-1], estimates[-1].continuous_position)


def test_running_out_of_memory_is_no_bug(tmp_path):
    program = Path(haltere.__file__).parent / "_bin/haltere"
    words = [program, "simulate", "--out", tmp_path, "duration_s=10000", "imu.rate_hz=2000"]
    limited = ["bash", "-c", 'ulimit -v 800000; exec "$@"', "-", *words]
    done = subprocess.run(limited, capture_output=True, text=True, check=False)
    assert (done.returncode, "out of memory" in done.stderr) == (2, True)
