import json
import os
import pickle
import sqlite3
from contextlib import closing

import numpy as np
import pedpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import shared

from swarmscope.lab.tracks import samples
from swarmscope.lab.tracks.reading import read_tracks
from swarmscope.lab.tracks.samples import Choices
from swarmscope.models.core.errors import InputError

ROWS = [(7, 0, 0.25, -1234.5), (9, 0, 1.5, 2.0), (7, 1, 0.5, -1234.25), (9, 1, 1.75, 2.125)]


def read(folder, text, name="a.csv", encoding="utf-8", **given):
    (folder / name).write_bytes(text.encode(encoding))
    return read_tracks(folder / name, Choices(**given))


def as_rows(tracks):
    return [
        (i, frame, x, y) for i, frame, (x, y) in zip(tracks.id, tracks.frame, tracks.position, strict=True)
    ]


@given(
    st.sampled_from([",", ";", "\t", "|", " "]),
    st.sampled_from(["{}", "{:,}", "{:.6e}"]),
    st.booleans(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "Versuch März 2024\n\n", "# a note\n"]),
    st.sampled_from(
        [
            ("id", "frame", "x", "y"),
            ("PersID", "FRAME", "X [m]", "Y [m]"),
            ("track_id", "fr", "pos_x", "pos_y"),
        ]
    ),
    st.permutations(range(4)),
)
def test_a_table_reads_the_same_however_it_was_saved(
    tmp_path_factory, separator, style, comma, encoding, end, title, names, order
):
    def cell(value):
        text = style.format(value) if isinstance(value, float) else str(value)
        text = text.translate(str.maketrans(".,", ",.")) if comma else text
        return f'"{text}"' if separator in text and separator != " " else text

    lines = [separator.join(cell(row[index]) for index in order) for row in (names, *ROWS)]
    text = (title + "\n".join(lines) + "\n\n").replace("\n", end)
    assert as_rows(read(tmp_path_factory.mktemp("tracks"), text, encoding=encoding, unit="m", fps=10)) == ROWS


def test_rounded_times_give_the_frame_rate_and_gaps_are_counted(tmp_path):
    lines = [
        f"fish a,{1000 * frame / 30:.0f},{'NA' if frame == 5 else frame},0"
        for frame in range(60)
        if frame != 20
    ]
    tracks = read(tmp_path, "name,time (ms),x_cm,y_cm\n" + "\n".join(lines) + "\nTotal,9000,5,5")
    assert tracks.fps == 30 and len(tracks.id) == 58 and "1 sample without a position" in tracks.notes[0]
    assert tracks.position[:, 0] == pytest.approx(tracks.frame / 100)


def test_the_track_column_metric_lengths_and_iso_times_are_preferred(tmp_path):
    rows = [f"{n},{n % 2},2024-05-01T10:00:00.{40 * (n // 2):03d}Z,9,9,{n},0" for n in range(8)]
    tracks = read(tmp_path, "ID,TRACK_ID,timestamp,x_px,y_px,x_cm,y_cm\n" + "\n".join(rows))
    assert (tracks.fps, tracks.id.tolist()[:4], tracks.frame[-1], tracks.position[-1, 0]) == (
        25,
        [0, 1, 0, 1],
        3,
        0.07,
    )


@pytest.mark.parametrize(
    ("head", "metres"), [("# id frame x/mm y/mm", 0.001), ("# id frame x/cm y/cm\n# time in ms", 0.01)]
)
def test_a_unit_is_not_matched_by_its_first_letter(tmp_path, head, metres):
    assert (
        read(tmp_path, f"# framerate: 25 fps\n{head}\n1 0 1 1 0\n1 1 2 2 0\n", "a.txt").position[0, 0]
        == metres
    )


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ("id,frame,x,y\n1,0,1,1", {}, "unit of length or its frame rate; give --unit.*--fps"),
        ("id,frame,x,y\n1,0,1,1\n1,1,oops,1", {}, "line 3: x must be a number"),
        ("id,frame,x,y\n1,0,1,1\n1,1,2", {}, "line 3: 3 column"),
        ("id,frame,x,y\n1,0,1,1\n1,0,2,2", {"unit": "m", "fps": 1}, "line 3.*another position.*line 2"),
        ("id,frame,x,y\n1,0,1,5,2,5", {}, "line 2.*decimal comma"),
        ("id;frame;x;y\n1;0;1,234;2,500", {}, "fraction or a number of thousands"),
        ("id,time,x,y\nann,oops,1,1\nann,1,1,1\nann,2,1,1", {}, "line 2: time must be a number"),
        ("id,timestamp,x,y\n1,7600000,1,1\n1,7600040,1,1", {"unit": "m"}, "steps of 40, but of what"),
        ("id;frame;x;y\n1;0;1;1\n1;1;5 2;1", {}, "line 3: x must be a number"),
        ("track,person,frame,x,y\n1,1,1,1,1", {}, "columns 1 and 2 could both be id"),
        ("frame,x,y\n0,1,1\n0,2,2", {}, "line 1: .*no column called id"),
        ("1,0,1,1", {}, "no header names its 4 columns; .*--columns"),
        ("id,frame,x,y\n1,0,1,1\n1,99999999,1,1", {"unit": "m", "fps": 1}, "limit"),
    ],
)
def test_what_is_unclear_is_named_never_guessed(tmp_path, text, given, message):
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        read(tmp_path, text, **given)


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="more than 100 rows"):
        read(tmp_path, "1 0 1 1\n" * 1000, "a.txt")


@given(
    st.sampled_from([b"", b"\x89HDF\r\n\x1a\n", b"SQLite format 3\0", b"\x93NUMPY\x01\0", b"id,t,x,y\n1,"]),
    st.binary(max_size=60),
)
def test_rubbish_gets_a_message(tmp_path_factory, start, rest):
    path = tmp_path_factory.mktemp("tracks") / "a.txt"
    path.write_bytes(start + rest)
    with pytest.raises(InputError, match="a.txt"):
        read_tracks(path)


def test_a_pickled_dict_is_read_but_its_code_is_never_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    points = np.asfortranarray(np.arange(12.0).reshape(3, 2, 2))
    np.save(tmp_path / "good.npy", {"trajectories": points, "frames_per_second": np.float32(28)})
    tracks = read_tracks(tmp_path / "good.npy")
    assert (
        np.array_equal(tracks.position, points.reshape(-1, 2)) and tracks.fps == 28 and not tracks.in_metres
    )
    np.save(tmp_path / "bad.npy", {"trajectories": points, "extra": Trap()})
    (tmp_path / "plain.npy").write_bytes(pickle.dumps(Trap()))
    for name in ("bad.npy", "plain.npy"):
        with pytest.raises(InputError):
            read_tracks(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_pedpy_opens_every_export_and_they_read_back(cli, tmp_path):
    assert (
        cli("run", "crowd/clutter", "--out", "run", "--steps", 40, "--trajectories", "--every", 2).code == 0
    )
    original = read_tracks(tmp_path / "run/trajectories.h5")
    for suffix in ("h5", "sqlite", "txt", "csv"):
        assert cli("convert", "run/trajectories.h5", "--out", f"a.{suffix}").code == 0
        copy = read_tracks(tmp_path / f"a.{suffix}")
        assert as_rows(copy) == as_rows(original) and copy.fps == original.fps
    for loaded in (
        pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=tmp_path / "a.h5"),
        pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=tmp_path / "a.sqlite"),
        pedpy.load_trajectory_from_txt(trajectory_file=tmp_path / "a.txt"),
    ):
        assert loaded.frame_rate == original.fps
        assert loaded.data.sort_values(["frame", "id"])[["x", "y"]].to_numpy() == pytest.approx(
            original.position
        )
    assert pedpy.load_walkable_area_from_jupedsim_sqlite(
        trajectory_file=tmp_path / "a.sqlite"
    ).area == pytest.approx(original.outline.area)
    for version, code in ((1, 0), (3, 0), (4, 2)):
        with closing(sqlite3.connect(tmp_path / "a.sqlite")) as database, database:
            database.execute("UPDATE metadata SET value = ? WHERE key = 'version'", [version])
        assert cli("convert", "a.sqlite", "--out", "b.csv").code == code


def analysed(cli, tmp_path, *arguments):
    assert cli("analyze", *arguments, "--out", "out").code == 0
    return json.loads((tmp_path / "out/summary.json").read_text())["metrics"]


def test_a_steady_file_of_walkers_gives_its_closed_forms(cli, tmp_path):
    rows = [
        f"{i},{f},{0.15 * (f - 5 * i) - 3.01},0.5"
        for i in range(40)
        for f in range(5 * i, 5 * i + 41)
        if f != 5 * i + 21
    ]
    (tmp_path / "a.csv").write_text("id,frame,x,y\n" + "\n".join(rows))
    metrics = analysed(
        cli, tmp_path, "a.csv", "--unit", "m", "--fps", 10, "--line", "0,0,0,1", "--area", "0.5,0,2,1"
    )
    assert [
        metrics[name] for name in ("crossings", "flow", "speed", "density", "polarisation")
    ] == pytest.approx([40, 2, 1.5, 4 / 3, 1])
    assert cli("run", "out/scenario.toml", "--out", "again").code == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("040_c_56_h-.txt", "--line=-3,0,3,0 --area=-0.4,0.5,0.4,1.3", {"flow": 1.16, "density": 7.5, "individuals": 75}),
        ("00_01a.h5", "--line=-4,0,4,0", {"flow": 2.67, "outside_samples": 16}),
        ("uo-100-180-180.txt", "--unit cm --fps 16 --line 0,0,1.8,0 --area 0,-2,1.8,0 --frames 200:790", {"flow": 2.47, "density": 1.14, "speed": 1.20}),
        ("uo-180-180-180.txt", "--unit cm --fps 16 --line 0,0,1.8,0 --area 0,-2,1.8,0 --frames 400:1284", {"flow": 2.90, "density": 1.68, "speed": 0.96}),
        ("traj_UNI_CORR_500_01.txt", "--unit m --line 0,0,0,5 --area=-1,0,1,5", {"flow": 2.12, "density": 0.30, "speed": 1.43}),
        ("jupedsim_simulated.sqlite", "", {"individuals": 30, "samples": 8083}),
        ("../fish/test_trajectories.npy", "--fps 32", {"polarisation": 0.68, "rotation": 0.37}),
        ("../fish/test_trajectories_idtrackerai_with_border.npy", "", {"polarisation": 0.35, "rotation": 0.19}),
    ],
)  # fmt: skip
def test_real_tracks_agree_with_the_reference_figures(cli, tmp_path, name, options, expected):
    metrics = analysed(cli, tmp_path, shared(f"pedestrians/{name}"), *options.split())
    assert {key: metrics[key] for key in expected} == pytest.approx(expected, rel=0.02)


def test_tracks_with_their_own_clocks_are_put_on_one(tmp_path):
    moments = [(i, 0.013 * i + 0.1 * k) for i in range(6) for k in range(30) if not (i == 2 and 9 < k < 20)]
    text = "id,time,x,y\n" + "".join(f"{i},{t:.3f},{2 * t:.3f},{i}\n" for i, t in moments)
    tracks = read(tmp_path, text, unit="m")
    assert tracks.fps == 10 and "interpolated" in tracks.notes[0]
    np.testing.assert_allclose(tracks.position[:, 0], 0.2 * tracks.frame, atol=1e-9)
    assert [(tracks.frame == frame).sum() for frame in (5, 15, 25)] == [6, 5, 6]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("frameId pedestrianId xCenter yCenter\n", "{f} {i} {x} {y}\n"),
        ("timeStep pedestrianId x-PID1 y-PID1\n", "{f} {i} {x} {y}\n"),
        ('"id" "frame" "x" "y"\n', '"{i}{f}" {i} {f} {x} {y}\n'),
        ("", "{f} {i} {x} {y}\n"),
        ("", "{i} {f} {x} {y}\n"),
    ],
)
def test_other_tools_layouts(tmp_path, head, row):
    rows = [(i, f, f / 8, float(i)) for f in range(12) for i in (1, 2, 3)]
    text = head + "".join(row.format(i=i, f=f, x=x, y=y) for i, f, x, y in rows)
    tracks = read(tmp_path, text, "a.txt", unit="m", fps=10)
    assert as_rows(tracks) == rows and len(tracks.notes) == (not head)


@pytest.mark.parametrize("every", [1, 5])
def test_a_line_in_a_simulated_door_counts_everyone(cli, tmp_path, every):
    assert (
        cli("run", "crowd", "--set", "agents=20", "--out", "a", "--trajectories", "--every", every).code == 0
    )
    assert cli("analyze", "a/trajectories.h5", "--out", "b", "--line", "-1,5,1,5").code == 0
    assert json.loads((tmp_path / "b/summary.json").read_text())["metrics"]["crossings"] == 20
