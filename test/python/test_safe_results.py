import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image
from support import command

import haltere

PROGRAM = Path(haltere.__file__).parent / "_bin/haltere"
LATIN_1 = os.fsdecode(b"caf\xe9 100%")


def simulate_images(out, **settings):
    return haltere.simulate(
        out, output="images", stereo=True, duration_s=2, frame_rate_hz=10, **settings
    )


def export(result, out, *flags):
    return command("export", result, "--format", "colmap", "--out", out, *flags)


@pytest.fixture(scope="module")
def result(images, tmp_path_factory):
    out = tmp_path_factory.mktemp("result")
    haltere.run(images, out=out, write_tracks=True)
    return out


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    return simulate_images(tmp_path_factory.mktemp("other"), seed=2)


def test_another_recording_with_the_same_stamps_is_refused(result, other, tmp_path):
    for done in (
        export(result, tmp_path / "scene", "--sequence", other),
        command("view", result, "--sequence", other, "--save", tmp_path / "run.rrd"),
    ):
        assert (done.returncode, "is another recording" in done.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_repacked_recording_passes_and_a_retouched_one_is_named(result, images, tmp_path):
    copy = shutil.copytree(images, tmp_path / "copy")
    for name, step, warning in [("same", 0, ""), ("brighter", 1, "its frames are not all")]:
        for file in (copy / "mav0/cam0/data").iterdir():
            with Image.open(file) as image:
                changed = image.point([min(grey + step, 255) for grey in range(256)])
            changed.save(file, compress_level=0)
        done = export(result, tmp_path / name, "--sequence", copy)
        assert (done.returncode, bool(done.stderr)) == (0, bool(warning))
        assert warning in done.stderr


def test_a_run_on_tracks_knows_its_images_by_the_imu(result, images, other, tmp_path):
    haltere.run(result / "tracks", out=tmp_path / "out")
    done = export(tmp_path / "out", tmp_path / "own", "--sequence", images)
    assert (done.returncode, done.stderr) == (0, "")
    assert "IMU readings" in export(tmp_path / "out", tmp_path / "x", "--sequence", other).stderr


def test_a_result_without_marks_is_held_against_its_poses(result, other, tmp_path):
    old = shutil.copytree(result, tmp_path / "old")
    summary = json.loads((old / "summary.json").read_text())
    del summary["recording"]
    (old / "summary.json").write_text(json.dumps(summary))
    assert export(old, tmp_path / "own").stderr == ""
    assert "another recording" in export(old, tmp_path / "x", "--sequence", other).stderr


def test_names_need_not_be_utf8(images, tmp_path):
    folder = tmp_path / LATIN_1
    shutil.copytree(images, folder / LATIN_1)
    (folder / "settings").write_text("threads: 1\n")
    haltere.run(folder / LATIN_1, out=folder / "out", config=folder / "settings")
    haltere.simulate(folder / "again", calib=folder / "out/calibration.yaml", duration_s=1)
    longest = folder / LATIN_1.ljust(255, "x")
    for words in (
        ["export", "--format=colmap", "--out", folder / "scene"],
        ["view", "--save", longest],
    ):
        subprocess.run(
            [PROGRAM, *words, folder / "out"],
            env=os.environ | {"HALTERE_PYTHON": sys.executable},
            check=True,
        )
    assert longest.stat().st_size > 100_000


def test_a_view_that_cannot_be_saved_leaves_the_earlier_file(result, tmp_path):
    saved = tmp_path / "run.rrd"
    assert command("view", result, "--save", saved).returncode == 0
    subprocess.run([sys.executable, "-m", "rerun", "rrd", "verify", saved], check=True)
    whole = saved.read_bytes()
    done = subprocess.run(
        ["prlimit", f"--fsize={len(whole) * 9 // 10}", PROGRAM, "view", result, "--save", saved],
        env=os.environ | {"HALTERE_PYTHON": sys.executable},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "run.rrd: cannot write" in done.stderr
    assert (list(tmp_path.iterdir()), saved.read_bytes()) == ([saved], whole)
    assert "No space left" in command("view", result, "--save", "/dev/full").stderr
    assert "would be replaced" in command("view", result, "--save", result / "map.ply").stderr


def test_a_killed_command_takes_its_tool_along_and_works_again(result, tmp_path):
    """The stand-in for Python holds a pipe open, which ends when it does."""
    tool = tmp_path / "tool"
    tool.write_text("#!/bin/sh\necho started\nexec sleep 600\n")
    tool.chmod(0o755)
    words = ["view", result, "--save", tmp_path / "view/run.rrd"]
    with subprocess.Popen(
        [PROGRAM, *words], env=os.environ | {"HALTERE_PYTHON": str(tool)}, stdout=subprocess.PIPE
    ) as killed:
        assert killed.stdout.readline() == b"started\n"
        assert "another command is writing" in command(*words).stderr
        killed.kill()
        killed.communicate(timeout=300)
    assert command(*words).returncode == 0
    assert [it.name for it in (tmp_path / "view").iterdir()] == ["run.rrd"]


def test_threads_that_share_a_folder_get_their_own_result_or_an_error(tracks, tmp_path):
    def asked_and_read(duration_s):
        try:
            result = haltere.run(tracks, out=tmp_path, duration_s=duration_s)
        except haltere.InputError as error:
            return "another command is writing" in str(error)
        return (result.summary["frames"], result.summary["poses"]) == (
            20 * duration_s,
            len(result.t_ns),
        )

    with ThreadPoolExecutor() as pool:
        assert all(pool.map(asked_and_read, [3, 4, 5]))


def test_the_module_spares_the_users_files_too(tracks, tmp_path):
    (tmp_path / "config.yaml").write_text("threads: 1\n")
    with pytest.raises(haltere.InputError, match="would be replaced"):
        haltere.run(tracks, out=tmp_path, config=tmp_path / "config.yaml")
    with pytest.raises(haltere.InputError, match="the limit is"):
        haltere.simulate(tmp_path / "large", cloud="coloured", world_scale=100)
