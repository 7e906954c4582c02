import subprocess
import sys

import av
import numpy as np
import pytest
from PIL import Image
from support import command, environment, kill_with_children, movie_frames, swarmscope, wait_for

from swarmscope.gui.engine.tasks import Cancelled, run_command
from swarmscope.models.core.errors import RunError
from swarmscope.render.output.movie import Movie

ROOM = "crowd/attacker"


@pytest.mark.slow
def test_an_odd_size_plays_with_every_frame_and_is_not_stretched(tmp_path):
    common = ["record", ROOM, "--size", "801x601", "--frames", 12, "--out"]
    assert (
        swarmscope(*common, tmp_path / "a.mp4").returncode
        == swarmscope(*common, tmp_path / "frames").returncode
        == 0
    )
    with av.open(str(tmp_path / "a.mp4")) as container:
        stream = container.streams.video[0]
        assert (stream.codec.name, stream.pix_fmt, stream.frames, stream.average_rate) == (
            "h264",
            "yuv420p",
            12,
            30,
        )
    frames, stills = movie_frames(tmp_path / "a.mp4"), sorted((tmp_path / "frames").iterdir())
    assert len(frames) == len(stills) == 12 and frames[0].shape == (602, 802, 3)
    differences = [
        np.abs(frames[-1][:601, :801].astype(int) - np.asarray(Image.open(still))).mean() for still in stills
    ]
    assert differences[-1] < 2.5 and differences[0] > 2 * differences[-1]


def moving_square(index, noise=0):
    pixels = np.random.default_rng(index).integers(0, 1 + noise, (120, 160, 4), np.uint8)
    pixels[40:80, index % 120 : index % 120 + 40] = 200, 60, 20, 255
    return pixels


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".gif"])
def test_each_format_keeps_every_frame_and_its_colours(tmp_path, suffix):
    with Movie(tmp_path / f"a{suffix}", 25) as movie:
        for index in range(30):
            movie.add(moving_square(index))
    frames = movie_frames(movie.path)
    assert len(frames) == 30
    assert frames[29][60, 50] == pytest.approx([200, 60, 20], abs=6) and frames[29][60, 10].max() < 10


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".gif"])
def test_a_full_disk_leaves_a_playable_movie(tmp_path, suffix):
    resource = pytest.importorskip("resource", reason="fills the disk with a POSIX limit on file size")
    limits, movie = resource.getrlimit(resource.RLIMIT_FSIZE), Movie(tmp_path / f"a{suffix}", 30)
    resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, limits[1]))
    try:
        with pytest.raises(RunError, match="stopped at frame"), movie:
            for index in range(2000):
                movie.add(moving_square(index, noise=120))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(movie_frames(movie.path)) >= movie.frames - 8 > 10


@pytest.mark.parametrize("how", ["kill"] if sys.platform == "win32" else ["kill", "terminate"])
@pytest.mark.slow
def test_a_killed_recording_plays_up_to_there(tmp_path, how):
    path = tmp_path / "a.mp4"
    arguments = command("record", ROOM, "--size", "320x240", "--frames", 100_000, "--out", path)
    with subprocess.Popen(
        arguments, env=environment(SWARMSCOPE_PROGRESS="1"), stdout=subprocess.PIPE
    ) as process:
        wait_for(lambda: process.stdout.readline().startswith(b"progress 40 "))
        kill_with_children(process) if how == "kill" else process.terminate()
        process.communicate()
    assert len(movie_frames(path)) >= (30 if how == "kill" else 40)


@pytest.mark.slow
def test_a_cancelled_film_is_closed_properly(tmp_path):
    def cancel_soon(done, total):
        if done == 20:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_command(
            ["record", ROOM, "--size=160x120", "--frames=100000", f"--out={tmp_path / 'a.mp4'}"], cancel_soon
        )
    with av.open(str(tmp_path / "a.mp4")) as container:
        assert 20 <= container.streams.video[0].frames < 200  # only closing writes this count


@pytest.mark.slow
def test_a_comparison_with_a_plot_in_the_light_theme(tmp_path):
    extras = [
        "--beside",
        "crowd/clutter",
        "--plot",
        "inside",
        "--theme",
        "light",
        "--title",
        "<b>$x$",
        "--end",
        1,
    ]
    assert swarmscope("record", ROOM, "--out", tmp_path / "a.png", *extras).returncode == 0
    pixels = np.asarray(Image.open(tmp_path / "a.png")).astype(int)
    red = (np.abs(pixels - [214, 31, 60]).max(axis=2) < 10)[:480]
    assert pixels[2, 2].tolist() == [255] * 3 and red[:, :640].sum() > 50 and not red[:, 640:].any()
    assert (np.abs(pixels[550:] - [22, 104, 201]).max(axis=2) < 30).sum() > 500  # the first run's curve


@pytest.mark.slow
def test_the_atlas_has_a_picture_and_figures_for_every_kind_of_view(tmp_path):
    names = ["crowd/scare-at-door", "eftimie/stationary-plateau", "couzin/torus-3d"]
    result = swarmscope("verify", *names, "--seeds", 1, "--out", tmp_path)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert result.returncode == 0 and not result.stderr
    assert page.count("<img") == 3 + page.count("<b>Control</b>") and "19 to 25" in page and "Fig. 1" in page
    for path in tmp_path.glob("*.png"):
        assert np.asarray(Image.open(path))[100:-100, 200:-200].std() > 10


@pytest.mark.slow
def test_frames_replace_an_earlier_film_only_and_a_title_without_a_font_is_noted(tmp_path):
    film = "record", "vicsek", "--out", tmp_path, "--size", "96x64", "--frames"
    (tmp_path / "mine.png").touch()
    assert swarmscope(*film, 3).returncode == 0
    Image.fromarray(np.asarray(Image.open(tmp_path / "frame-000002.png"))).save(
        tmp_path / "frame-000002.png"
    )  # as 0.1
    result = swarmscope(*film, 2, "--title", "é مرحبا \U000f0000")
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["frame-000000", "frame-000001", "mine"]
    assert "no font was found for \U000f0000 in" in result.stderr
    Image.new("RGB", (96, 64), "white").save(tmp_path / "frame-000005.png")
    result = swarmscope(*film, 1)
    assert (
        result.returncode == 2 and "frame-000005.png" in result.stderr and len(list(tmp_path.iterdir())) == 4
    )
