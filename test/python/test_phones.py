"""Recordings as each phone logger's source or documents describe them."""

import struct

import av
import numpy as np
import pytest
from PIL import Image
from support import command

FIRST_NS = 1_700_000_000 * 10**9
FRAMES_NS = [FIRST_NS + 40_000_000 * i for i in range(1, 21)]
SAMPLES_NS = [FIRST_NS + 5_000_000 * i for i in range(200)]
READING = [0.125, 0.25, 0.5, 1, 2, 9.5]


def write(file, *lines):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("".join(f"{line}\n" for line in lines))


def seconds(t_ns):
    return f"{t_ns // 10**9}.{t_ns % 10**9:09}"


def write_video(file):
    file.parent.mkdir(parents=True, exist_ok=True)
    with av.open(file, "w") as container:
        stream = container.add_stream("mpeg4", 25, width=32, height=16)
        for _ in FRAMES_NS:
            frame = av.VideoFrame.from_ndarray(np.zeros((16, 32), np.uint8), "gray")
            container.mux(stream.encode(frame))
        container.mux(stream.encode())


def expect_recording(source, out, reading=READING):
    done = command("import", source, "--out", out)
    assert done.returncode == 0, done.stderr
    frames, samples = (
        np.genfromtxt(out / f"mav0/{it}/data.csv", str, delimiter=",") for it in ("cam0", "imu0")
    )
    assert list(map(int, frames[:, 0])) == FRAMES_NS
    assert list(map(int, samples[:, 0])) == SAMPLES_NS
    assert np.allclose(samples[:, 1:].astype(float), reading)
    return done


def test_opencamera_sensors(tmp_path):
    write_video(tmp_path / "in/VID_20221005_120000.mp4")
    stem = tmp_path / "in/20221005_120000/VID_20221005_120000"
    write(stem.with_name(f"{stem.name}_imu_timestamps.csv"), *FRAMES_NS)
    for name, xyz in {"gyro": "0.125,0.25,0.5", "accel": "1,2,9.5", "magnetic": "20,5,40"}.items():
        write(stem.with_name(f"{stem.name}_{name}.csv"), *(f"{xyz},{t}" for t in SAMPLES_NS))
    assert not expect_recording(tmp_path / "in", tmp_path / "s").stderr


def test_stray_scanner_whose_accelerometer_is_in_g(tmp_path):
    write_video(tmp_path / "in/rgb.mp4")
    write(
        tmp_path / "in/camera_matrix.csv",
        "1434.6, 0.0, 956.3",
        "0.0, 1434.6, 723.1",
        "0.0, 0.0, 1.0",
    )
    write(
        tmp_path / "in/odometry.csv",
        "timestamp, frame, x, y, z, qx, qy, qz, qw, fx, fy, cx, cy, "
        "distortion_center_x, distortion_center_y",
        *(f"{seconds(t)}, {i:06}{', nan' * 7}, 9, 9, 5, 5, , " for i, t in enumerate(FRAMES_NS)),
    )
    write(
        tmp_path / "in/imu.csv",
        "timestamp, a_x, a_y, a_z, alpha_x, alpha_y, alpha_z",
        *(f"{seconds(t)}, 0.0, 0.0, -1.0, 0.125, 0.25, 0.5" for t in SAMPLES_NS),
    )
    done = expect_recording(tmp_path / "in", tmp_path / "s", [*READING[:3], 0, 0, -1])
    assert "set imu.accel_unit=g" in done.stderr


ANDROID = {"TotalAcceleration": "9.5,2,1", "AccelerometerUncalibrated": "9.6,2,1"}
IPHONE = {"AccelerometerUncalibrated": "0.97,0.2,0.1"}


@pytest.mark.parametrize(("own", "has_video"), [(ANDROID, True), (IPHONE, True), (IPHONE, False)])
def test_sensor_logger(tmp_path, own, has_video):
    camera = tmp_path / "in/Camera"
    camera.mkdir(parents=True)
    if has_video:
        write_video(camera / f"{FRAMES_NS[0] // 10**6}.mp4")
    for t_ns in () if has_video else FRAMES_NS:
        Image.new("L", (8, 8)).save(camera / f"{t_ns // 10**6}.jpg")
    shared = {"Gyroscope": "0.5,0.25,0.125", "Accelerometer": "0,0,1", "Gravity": "9.5,2,0"}
    for name, zyx in {**shared, **own, "GyroscopeUncalibrated": "1,1,1"}.items():
        rows = (f"{t},{seconds(t - FIRST_NS)},{zyx}" for t in SAMPLES_NS)
        write(tmp_path / f"in/{name}.csv", "time,seconds_elapsed,z,y,x", *rows)
    write(tmp_path / "in/Annotation.csv")
    write(tmp_path / "in/Metadata.csv", "version,device name,platform", "3,Phone,any")
    done = expect_recording(tmp_path / "in", tmp_path / "s")
    assert ("Gravity.csv was added" in done.stdout) == (own is IPHONE)
    assert ("from the video's name" in done.stderr) == has_video
    if own is IPHONE:
        (tmp_path / "in/Accelerometer.csv").unlink()
        done = expect_recording(tmp_path / "in", tmp_path / "raw", [*READING[:3], 0.1, 0.2, 0.97])
        assert "set imu.accel_unit=g" in done.stderr


def sized(number, data):
    return bytes([8 * number + 2, len(data)]) + data


def stamp_field(t_ns):
    groups = [t_ns >> shift & 127 for shift in range(0, t_ns.bit_length(), 7)]
    return bytes([8, *(128 + it for it in groups[:-1]), groups[-1]])


def test_video_imu_capture(tmp_path):
    write_video(tmp_path / "in/video_recording.mp4")
    gyro, accel = struct.pack("<3f", *READING[:3]), struct.pack("<3f", *READING[3:])
    reading = sized(2, gyro) + sized(3, bytes(12)) + sized(4, accel)
    log = b"".join(sized(4, stamp_field(t) + reading) for t in SAMPLES_NS)
    log += b"".join(sized(5, stamp_field(t) + b"\x3d" + bytes(4)) for t in FRAMES_NS)
    (tmp_path / "in/video_meta.pb3").write_bytes(log)
    expect_recording(tmp_path / "in", tmp_path / "s")
    (tmp_path / "in/video_meta.pb3").write_bytes(log[:-3])
    done = command("import", tmp_path / "in", "--out", tmp_path / "t")
    assert (done.returncode, "is cut off" in done.stderr) == (2, True)


@pytest.mark.parametrize("is_joint", [False, True])
def test_names_that_tell_nothing(tmp_path, is_joint):
    write_video(tmp_path / "in/clip.mp4")
    write(tmp_path / "in/a.txt", *FRAMES_NS)
    write(tmp_path / "in/b.txt", *FRAMES_NS[::4])
    parts = {"c": READING} if is_joint else {"c": READING[3:], "d": READING[:3], "e": [20, 5, 40]}
    for name, values in parts.items():
        write(tmp_path / f"in/{name}.txt", *(" ".join(map(str, [t, *values])) for t in SAMPLES_NS))
    expect_recording(tmp_path / "in", tmp_path / "s")
    write(tmp_path / "in/b.txt", *(t + 1000 for t in FRAMES_NS))
    assert (
        "name one with --frames"
        in command("import", tmp_path / "in", "--out", tmp_path / "t").stderr
    )
