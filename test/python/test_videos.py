import av
import numpy as np
import pytest
from PIL import Image
from support import command

FIRST_NS, STEP_NS, COUNT = 84_000_000_000_000, 40_000_000, 30


def write_recording(folder, dropped=()):
    """Each frame's grey is its number."""
    with av.open(folder / "movie.mkv", "w") as container:
        stream = container.add_stream("ffv1", 25, width=32, height=16, pix_fmt="gray")
        for number in sorted(set(range(COUNT)) - set(dropped)):
            frame = av.VideoFrame.from_ndarray(np.full((16, 32), number, np.uint8), "gray")
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    rows = "".join(f"{FIRST_NS + i * STEP_NS},{17 * 10**17 + i}\n" for i in range(COUNT))
    (folder / "frame_timestamps.txt").write_text(
        "Frame timestamp[nanosec],Unix time[nanosec]\n" + rows
    )
    rows = "".join(f"{FIRST_NS + i * 5_000_000},1,2,3,4,5,6\n" for i in range(250))
    (folder / "gyro_accel.csv").write_text("Timestamp[nanosec],gx,gy,gz,ax,ay,az\n" + rows)


@pytest.mark.parametrize("dropped", [(), (7, 20)])
def test_each_frame_gets_its_own_time(tmp_path, dropped):
    write_recording(tmp_path, dropped)
    done = command("import", tmp_path, "--out", tmp_path / "s")
    assert done.returncode == 0, done.stderr
    assert ("paired by their spacing" in done.stderr) == bool(dropped)
    assert "haltere calibrate" in done.stdout
    files = list((tmp_path / "s/mav0/cam0/data").iterdir())
    assert len(files) == COUNT - len(dropped)
    for file in files:
        with Image.open(file) as image:
            assert int(file.stem) == FIRST_NS + STEP_NS * image.getpixel((0, 0))


def test_a_wrong_table_and_a_damaged_video_leave_nothing(tmp_path):
    write_recording(tmp_path)
    words = ["import", tmp_path / "movie.mkv", "--out", tmp_path / "s"]
    mismatch = command(*words, "--frames", tmp_path / "gyro_accel.csv")
    assert (mismatch.returncode, "do not match" in mismatch.stderr) == (2, True)
    (tmp_path / "movie.mkv").write_text("no video")
    damage = command(*words)
    assert (damage.returncode, "cannot read the video" in damage.stderr) == (2, True)
    assert not (tmp_path / "s").exists()
