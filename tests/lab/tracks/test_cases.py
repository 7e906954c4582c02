"""One small file for each kind of fault. Its animals go straight and steadily, so the values are known."""

import json

import numpy as np
import pytest
from support import CASES, shared

from swarmscope.lab.tracks.reading import read_tracks
from swarmscope.lab.tracks.samples import Choices

# The flags; individuals, seconds, speed and the usual distance to the nearest; words that a note must hold.
TRACKS = {
    "eight-columns.txt": ("--unit m --fps 25", 4, 7.6, 1.25, 1.5, "No header"),
    "counted-time.csv": ("--unit px --fps 25", 3, 2, 50, None, "count frames"),
    "depth.csv": ("", 4, 3, 0.5, 0.5, ""),
    "wrapped.csv": ("", 4, 8, 2, None, "periodic edge"),
    "staggered.csv": ("--fps 25", 4, 8, 1.25, 1, "interpolated"),
    "lost-at-zero.csv": ("--fps 30", 3, 2, 60, 40, "7 samples at (0, 0)"),
    "pose-columns.csv": ("--unit px --fps 20", 2, 2, 40, 100, "landmarks"),
    "pose.analysis.h5": ("--unit px --fps 30", 3, 1, 60, 80, ""),
    "pose-rows.csv": ("--unit px --fps 30", 3, 1, 60, 80, ""),
    "arena.h5": ("", 4, 2, 60, 50, "pixels"),
    "wide.csv": ("--unit px", 4, 4 / 3, 90, 50, ""),
    "tank_fish0.csv": ("", 1, 1.6, 0.05, None, "30 cm wide"),
    "herd.csv": ("", 3, 300, 1.2, 20, "not visible"),
    "dated.csv": ("", 3, 20, 1.5, 2, ""),
    "steps.traj": ("", 3, 10, 1.2, 1, "footsteps"),
    "spots.csv": ("", 3, 600, 1e-6 / 6, 40e-6, "2 rows in no track"),
    "pond.xlsx": ("", 3, 4, 0.2, 0.25, ""),
    "shoal.mat": ("--unit px --fps 20", 4, 2, 60, 50, ""),
}
SAMPLES = {"lost-at-zero.csv": 176, "pose-columns.csv": 79, "pose.analysis.h5": 90, "pose-rows.csv": 84}
SAMPLES |= {"arena.h5": 162, "tank_fish0.csv": 39, "herd.csv": 91, "spots.csv": 63}


def analysed(cli, tmp_path, *arguments):
    done = cli("analyze", *arguments, "--out", "out")
    assert done.code == 0, done.err
    return json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", TRACKS)
def test_a_case_gives_its_known_values(cli, tmp_path, name):
    flags, individuals, seconds, speed, apart, words = TRACKS[name]
    summary = analysed(cli, tmp_path, CASES / name, *flags.split())
    metrics = summary["metrics"]
    assert metrics["individuals"] == individuals
    assert name not in SAMPLES or metrics["samples"] == SAMPLES[name]
    assert summary["time"] == pytest.approx(seconds, rel=0.06 if name == "staggered.csv" else 0.02)
    assert metrics["mean_speed"] == pytest.approx(speed, rel=0.01)
    if apart:
        table = np.genfromtxt(tmp_path / "out/metrics.csv", delimiter=",", names=True)
        assert np.nanmedian(table["nearest_neighbour"]) == pytest.approx(apart, rel=0.02)
    assert words in " ".join(summary["notes"])
    for topic in ("Format:", "Unit:", "Rate:", f"{individuals} individual", "usual speed"):
        assert topic in " ".join(summary["understood"])


def test_touching_a_line_is_not_crossing_it(cli, tmp_path):
    assert analysed(cli, tmp_path, CASES / "touching.csv", "--line", "5,0,5,5")["metrics"]["crossings"] == 2


@pytest.mark.parametrize("name", TRACKS)
def test_a_case_survives_our_own_export(cli, tmp_path, name):
    flags = TRACKS[name][0].split()
    given = dict(zip(flags[::2], flags[1::2], strict=True))
    original = read_tracks(CASES / name, Choices(given.get("--unit", ""), float(given.get("--fps", 0))))
    assert cli("convert", CASES / name, *flags, "--out", "copy.csv").code == 0
    copy = read_tracks(tmp_path / "copy.csv")
    assert copy.fps == pytest.approx(original.fps) and copy.in_metres == original.in_metres
    assert copy.individuals == original.individuals and copy.usual_speed == pytest.approx(
        original.usual_speed
    )


@pytest.mark.parametrize("name", TRACKS)
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_a_case_that_is_cut_short_never_gives_a_traceback(cli, tmp_path, name, share):
    data = (CASES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    done = cli("convert", name, *TRACKS[name][0].split(), "--out", "copy.csv")
    assert done.code == 0 or done.refused(name)


@pytest.mark.parametrize(
    ("name", "choices", "individuals", "speed"),
    [
        ("sunbleak-school.npy", Choices(fps=20), 1126, 5.58),
        ("PostProc_Filtered_2022_06_23_18_42_49_Splined_reconstitue.csv", Choices("m"), 36, 0.461),
        ("locusts", Choices(fps=5), 5, 0.0072),
        ("termite_video_idtracked.txt", Choices("px", 1), 8, 2.97),
        ("testDLC_csv_table_madlc.csv", Choices(fps=1, columns="part=mean"), 2, 6.17),
        ("testDLC_square_arena.h5", Choices(fps=1, columns="part=mean"), 1, 3.58),
        ("testDLC_sleap.analysis.h5", Choices(fps=1, columns="part=mean"), 1, 0.047),
    ],
)
def test_real_animals_have_their_reference_speed(name, choices, individuals, speed):
    tracks = read_tracks(shared(f"animals/{name}"), choices)
    assert tracks.individuals == individuals and tracks.usual_speed == pytest.approx(speed, rel=0.03)
