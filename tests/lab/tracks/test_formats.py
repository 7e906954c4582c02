"""Each tracker's layouts, written here from known paths."""

import gzip
import json
import os
import pickle
import zipfile
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
from scipy.io import savemat
from support import CASES

from swarmscope.lab.tracks import reading
from swarmscope.lab.tracks.reading import read_tracks
from swarmscope.lab.tracks.samples import Choices
from swarmscope.models.core.errors import InputError

FRAMES = np.arange(30)
# (frames, animals, 2): three animals abreast, each moving 5 a frame
PATHS = np.array([[(10 + 3.0 * frame, 20 + 4.0 * frame + 50 * who) for who in range(3)] for frame in FRAMES])
PARTS = {"nose": (6.0, 8.0), "body": (0.0, 0.0), "tail": (-6.0, -8.0)}
POSES = PATHS[:, :, None] + np.array(list(PARTS.values()))  # (frames, animals, parts, 2)
VIDEO = Choices("px", 10)


def assert_paths(tracks, paths=PATHS):
    np.testing.assert_allclose(tracks.position, paths.reshape(-1, paths.shape[-1]), atol=1e-4)
    assert tracks.individuals == paths.shape[1]


def deeplabcut_table(likelihood=None):
    likelihood = np.ones(POSES.shape[:3]) if likelihood is None else likelihood
    levels = [["net"], ["ann", "bob", "cy"], list(PARTS), ["x", "y", "likelihood"]]
    columns = pd.MultiIndex.from_product(levels, names=["scorer", "individuals", "bodyparts", "coords"])
    return pd.DataFrame(
        np.concatenate([POSES, likelihood[..., None]], axis=3).reshape(30, -1), columns=columns
    )


def write_pandas_table(path, table, titles):
    with h5py.File(path, "w") as file:
        group = file.create_group("df_with_missing")
        group.attrs["pandas_type"] = "frame_table"
        group.attrs["non_index_axes"] = np.bytes_(pickle.dumps([(1, titles)], protocol=0))
        rows = np.zeros(30, [("index", "i8"), ("values_block_0", "f8", table.shape[1])])
        rows["index"], rows["values_block_0"] = FRAMES, table.to_numpy()
        group["table"] = rows


def test_a_body_part_that_drops_out_makes_no_jump(tmp_path):
    likelihood = np.ones(POSES.shape[:3])
    likelihood[5:20:2, :, 0] = 0.1
    deeplabcut_table(likelihood).to_csv(tmp_path / "a.csv")
    tracks = read_tracks(tmp_path / "a.csv", VIDEO)
    assert_paths(tracks)
    assert list(tracks.names.values()) == ["ann", "bob", "cy"]
    assert_paths(read_tracks(tmp_path / "a.csv", Choices("px", 10, "part=Tail")), POSES[:, :, 2])
    plain = read_tracks(tmp_path / "a.csv", Choices("px", 10, "part=mean")).position.reshape(PATHS.shape)
    np.testing.assert_allclose(plain[5], POSES[5, :, 1:].mean(axis=1))


def test_deeplabcuts_two_hdf5_layouts(tmp_path):
    table = deeplabcut_table()
    write_pandas_table(tmp_path / "table.h5", table, list(table.columns))
    with h5py.File(tmp_path / "fixed.h5", "w") as file:
        group = file.create_group("tracks")
        group.attrs["pandas_type"] = "frame"
        group["axis1"], group["block0_values"] = FRAMES, table.to_numpy()
        for n, (level, codes) in enumerate(zip(table.columns.levels, table.columns.codes, strict=True)):
            group[f"block0_items_level{n}"], group[f"block0_items_label{n}"] = np.array(level, "S"), codes
    for name in ("table.h5", "fixed.h5"):
        assert_paths(read_tracks(tmp_path / name, VIDEO))


def test_deeplabcuts_pickled_names_run_no_code(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    write_pandas_table(tmp_path / "a.h5", deeplabcut_table(), [Trap()])
    with pytest.raises(InputError, match="a.h5"):
        read_tracks(tmp_path / "a.h5", VIDEO)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("axes", [None, ["frame", "track", "node", "xy"], ["xy", "node", "frame", "track"]])
def test_sleap_in_any_order_of_axes(tmp_path, axes):
    order = [
        ["frame", "track", "node", "xy"].index(axis) for axis in axes or ["track", "xy", "node", "frame"]
    ]
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["tracks"] = POSES.transpose(order)
        file["node_names"], file["track_names"] = np.array(list(PARTS), "S"), np.array(["a", "b", "c"], "S")
        if axes:
            file["tracks"].attrs["dims"] = json.dumps(axes)
    assert_paths(read_tracks(tmp_path / "a.h5", VIDEO))


def test_a_folder_of_trex_files_is_one_group_whose_rate_can_be_overruled(tmp_path):
    for who in range(3):
        x, y = PATHS[:, who].T
        arrays = {"frame": FRAMES, "X#wcentroid": x, "Y#wcentroid": y, "X": x + FRAMES % 2, "Y": y}
        np.savez(tmp_path / f"tank_fish{who}.npz", **arrays, missing=0 * x, frame_rate=[30], id=[who])
    assert read_tracks(tmp_path).fps == 30
    tracks = read_tracks(tmp_path, Choices("mm", 5))
    assert_paths(tracks, PATHS / 1000)
    assert tracks.fps == 5 and sum("is used, as given" in note for note in tracks.notes) == 2
    assert "open the folder" in " ".join(read_tracks(tmp_path / "tank_fish1.npz").notes)


@pytest.mark.parametrize(
    ("separator", "x", "y"),
    [
        (",", "x{}", "y{}"),
        ("\t", "X{}", "Y{}"),
        (";", "X_Arena0_Ind{}", "Y_Arena0_Ind{}"),
        (",", "fish{}_x", "fish{}_y"),
        (",", "bird {} X (px)", "bird {} Y (px)"),
    ],
)
def test_wide_tables(tmp_path, separator, x, y):
    names = [name.format(who) for who in (1, 2, 3) for name in (x, y)]
    pd.DataFrame(PATHS.reshape(30, -1), columns=names).to_csv(tmp_path / "a.csv", sep=separator, index=False)
    assert_paths(read_tracks(tmp_path / "a.csv", VIDEO))


def long_table():
    rows = [(who, frame, *PATHS[frame, who]) for frame in FRAMES for who in range(3)]
    return pd.DataFrame(rows, columns=["id", "frame", "x", "y"])


@pytest.mark.parametrize("name", ["a.csv.gz", "a.csv.bz2", "a.csv.xz", "a.csv.zip", "A.CSV"])
def test_packed_tables(tmp_path, name):
    long_table().to_csv(tmp_path / name)
    assert_paths(read_tracks(tmp_path / name, VIDEO))


def test_what_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_MEGABYTES", 1)
    rows = b"id,frame,x,y\n" + b"1,1,1,1\n" * 200_000
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(rows) + gzip.compress(b"1,1,1,1\n"))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", rows)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("trajectories", (10**9, 100, 2), "f8", chunks=(10, 10, 2))
    for name in ("a.csv.gz", "a.zip", "a.h5"):
        with pytest.raises(InputError, match=f"{name}: .*limit"):
            read_tracks(tmp_path / name, VIDEO)


def test_matlab_in_four_shapes(tmp_path):
    savemat(tmp_path / "array.mat", {"xy": PATHS})
    savemat(tmp_path / "apart.mat", {"X": PATHS[..., 0], "Y": PATHS[..., 1]}, do_compression=True)
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        file["trajectories"] = PATHS.T
    with (tmp_path / "new.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    cells = np.empty(3, object)
    cells[:] = list(PATHS.swapaxes(0, 1))
    savemat(tmp_path / "cells.mat", {"tracks": cells})
    for name in ("array.mat", "apart.mat", "new.mat", "cells.mat"):
        assert_paths(read_tracks(tmp_path / name, VIDEO))


def test_a_workbook_with_a_title_and_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the trial"])
    sheet = book.create_sheet("data")
    for row in (["Trial 4"], [], [None, "Animal", "Time", "X (cm)", "Y (cm)"]):
        sheet.append(row)
    for who, frame, x, y in long_table().itertuples(index=False):
        sheet.append(
            [None, f"fish{who}", datetime(2031, 3, 4, 23, 59, 30) + timedelta(seconds=2 * frame), x, y]
        )
    book.save(tmp_path / "a.xlsx")
    tracks = read_tracks(tmp_path / "a.xlsx")
    assert_paths(tracks, PATHS / 100)
    assert tracks.fps == 0.5


@pytest.mark.parametrize(("east", "north"), [(24.5, 61.0), (179.9995, -17.0), (-70.0, 78.0)])
def test_gps_distances_agree_with_pyproj(tmp_path, east, north):
    earth, rows = pyproj.Geod(ellps="WGS84"), ["name,date,time,latitude,longitude"]
    for who, bearing in enumerate((60, 200)):
        for fix in range(20):
            longitude, latitude, _ = earth.fwd(east, north, bearing, 100 + 900 * fix)
            rows.append(f"gull{who},14/02/2031,10:{fix:02d}:00,{latitude:.8f},{longitude:.8f}")
    (tmp_path / "a.csv").write_text("\n".join(rows))
    tracks = read_tracks(tmp_path / "a.csv")
    assert tracks.usual_speed == pytest.approx(15, rel=1e-3)
    ends = [earth.fwd(east, north, bearing, 17200)[:2] for bearing in (60, 200)]
    apart = np.linalg.norm(tracks.position[-1] - tracks.position[-2])
    assert apart == pytest.approx(earth.inv(*ends[0], *ends[1])[2], rel=1e-3)


def test_any_table_reads_once_its_columns_are_named(tmp_path):
    table = long_table().set_axis(["Tier", "Bild", "Ost", "Nord"], axis=1).iloc[:, ::-1]
    table.to_csv(tmp_path / "a.csv", index=False)
    table.to_csv(tmp_path / "bare.csv", index=False, header=False)
    for name, columns in (("a.csv", "id=tier,frame=Bild,x=2,y=Nord"), ("bare.csv", "id=4,time=3,x=2,y=1")):
        with pytest.raises(InputError, match="--columns"):
            read_tracks(tmp_path / name, VIDEO)
        assert_paths(read_tracks(tmp_path / name, Choices("px", 10, columns)))
    with pytest.raises(InputError, match="Nrod.*Nord"):
        read_tracks(tmp_path / "a.csv", Choices("px", 10, "id=4,frame=3,x=Ost,y=Nrod"))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.trc", b"version 4\n2\n", "PeTrack.*export"),
        ("a.txt", b"version 4\n2\n", "PeTrack.*export"),
        ("a.slp", b"\x89HDF", "SLEAP.*Export Analysis"),
        ("a.xml", b'<?xml version="1.0"?><TrackMate/>', "TrackMate.*CSV"),
        ("a.gpx", b'<?xml version="1.0"?><gpx/>', "GPS.*CSV"),
        ("a.parquet", b"PAR1", "Parquet.*CSV"),
    ],
)
def test_a_known_format_that_is_not_read_says_what_to_export(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_tracks(tmp_path / name)


@pytest.mark.parametrize("suffix", ["h5", "csv", "txt", "sqlite"])
def test_our_own_periodic_runs_keep_their_speed(cli, tmp_path, suffix):
    assert (
        cli("run", "vicsek", "--steps", 200, "--set", "agents=40", "--trajectories", "--out", "run").code == 0
    )
    assert cli("convert", "run/trajectories.h5", "--out", f"a.{suffix}").code == 0
    assert cli("analyze", f"a.{suffix}", "--out", "out").code == 0
    metrics = json.loads((tmp_path / "out/summary.json").read_text())["metrics"]
    assert metrics["mean_speed"] == pytest.approx(0.03, rel=0.02)


def test_a_run_in_space_is_measured_in_space_and_pandas_reads_its_deeplabcut_export(cli, tmp_path):
    assert cli("run", "couzin/swarm-3d", "--steps", 20, "--trajectories", "--out", "run").code == 0
    assert cli("analyze", "run", "--out", "out").code == 0
    tracks = read_tracks(tmp_path / "run")
    simulated, measured = (pd.read_csv(tmp_path / name / "metrics.csv").iloc[-1] for name in ("run", "out"))
    assert tracks.dimensions == 3
    assert measured["nearest_neighbour"] == pytest.approx(simulated["nearest_neighbour"])
    assert cli("convert", "run", "--out", "a.dlc.csv").code == 0
    table = pd.read_csv(tmp_path / "a.dlc.csv", header=[0, 1, 2, 3], index_col=0)
    assert table.columns.names == ["scorer", "individuals", "bodyparts", "coords"]
    np.testing.assert_allclose(table.to_numpy().reshape(-1, 4)[:, :3], tracks.position)


@pytest.mark.parametrize("fps", [2.5, 16, 25, 100])
def test_a_walkers_speed_on_a_bend_does_not_depend_on_the_rate(cli, tmp_path, fps):
    angle = 0.6 * np.arange(int(10 * fps)) / fps
    rows = [f"1,{frame},{2 * np.cos(a)},{2 * np.sin(a)}" for frame, a in enumerate(angle)]
    (tmp_path / "a.csv").write_text("\n".join(["id,frame,x,y", *rows]))
    assert cli("analyze", "a.csv", "--unit", "m", "--fps", fps, "--out", "out").code == 0
    metrics = json.loads((tmp_path / "out/summary.json").read_text())["metrics"]
    assert metrics["mean_speed"] == pytest.approx(1.2, rel=0.01)


def test_trex_csv_in_capitals_with_a_lost_frame_number_keeps_the_bodys_centre(tmp_path):
    text = (CASES / "tank_fish0.csv").read_text().upper().replace("\n51.000,", "\nNaN,")
    (tmp_path / "a.csv").write_text(text)
    tracks = read_tracks(tmp_path / "a.csv")
    assert len(tracks.id) == 38 and tracks.usual_speed == pytest.approx(0.05)


@pytest.mark.parametrize("period", [20, np.inf])
def test_a_large_table_in_any_order_reads_as_a_small_one_does(tmp_path, period):
    frame, who = np.divmod(np.random.default_rng(1).permutation(210_000), 100)
    table = pd.DataFrame({"id": who, "frame": frame, "x": (who + frame / 8) % period, "y": who})
    table.to_csv(tmp_path / "a.csv", index=False)
    tracks = read_tracks(tmp_path / "a.csv", VIDEO)
    assert np.array_equal(tracks.position, table.sort_values(["frame", "id"])[["x", "y"]])
    assert tracks.usual_speed == pytest.approx(1.25) and bool(tracks.torus) == (period == 20)


def test_deeplabcut_without_its_first_column_is_not_taken_for_a_wide_table(tmp_path):
    deeplabcut_table().to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match="first column"):
        read_tracks(tmp_path / "a.csv", VIDEO)


def test_times_with_an_exponent_are_no_dates(tmp_path):
    table = long_table().rename(columns={"frame": "time"})
    table.assign(time=table["time"] / 50).to_csv(tmp_path / "a.csv", float_format="%.4E")
    assert read_tracks(tmp_path / "a.csv", Choices("px")).fps == 50


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("DateTime,lat,lon", "{t:%Y%m%d%H%M%S},{lat:.7f},{lon:.7f}"),
        ("time,lat,lon", "{t:%Y%m%dT%H%M%SZ},{south:.7f}S,W {west:.7f}"),
        ("date,time,lat,lon", "{t:%Y%m%d},{t:%H%M%S},{lat:.7f},{lon:.7f}"),
        ("date,time,lat,N/S,lon,E/W", "{t:%d %b %Y},{t:%H:%M},{south:.7f},S,{west:.7f},W"),
        ("Year,Month,Day,Hour,Minute,Second,lat,lon", "{t:%Y,%m,%d,%H,%M,%S},{lat:.7f},{lon:.7f}"),
        ("Year,Month,Day,Time,lat,lon", "{t:%y,%m,%d,%H:%M},33°{minutes:.5f}'S,18°30'00.0''W"),
        ("time,lat,lon", "{serial:.8f},{lat:.7f},{lon:.7f}"),
    ],
)
def test_a_loggers_ways_to_write_time_and_place(tmp_path, head, row):
    lines = [head]
    for fix in range(20):
        t, south = datetime(2031, 2, 28, 23, 50) + timedelta(minutes=fix), 33 + fix / 1000
        serial, minutes = (t - datetime(1899, 12, 30)) / timedelta(days=1), 60 * fix / 1000
        lines.append(
            row.format(t=t, serial=serial, lat=-south, lon=-18.5, south=south, west=18.5, minutes=minutes)
        )
    (tmp_path / "a.csv").write_text("\n".join(lines), encoding="utf-8")
    tracks = read_tracks(tmp_path / "a.csv")
    assert (tracks.fps, tracks.steps) == (pytest.approx(1 / 60), 19)
    np.testing.assert_allclose(np.diff(tracks.position, axis=0), [[0, -110.9]] * 19, atol=0.1)
