import csv
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pedpy
import pytest
import shapely
from support import ROOT, command, environment, kill_with_children, shared, swarmscope, wait_for

from swarmscope.lab.scenario import presets

ROOM = "crowd/scare-at-door"


def test_list_and_help_load_neither_numba_nor_qt():
    for argument in ("list", "--help"):
        result = swarmscope(argument, env=environment(PYTHONPROFILEIMPORTTIME="1"))
        assert result.returncode == 0 and "typer" in result.stderr
        assert not any(f" {name}\n" in result.stderr for name in ("numba", "PySide6", "vispy"))


def test_list_has_the_fixed_names(cli):
    rows = json.loads(cli("list", "--json").out)
    assert all(row.keys() == {"name", "model", "title", "source"} for row in rows)
    assert {row["name"] for row in rows} >= {
        "crowd/scare-at-door", "crowd/scare-in-centre", "crowd/attacker", "crowd/real-doorway", "hunt/fear-wave",
        "ring/annulus", "locust/fingers", "locust/column", "capelin/double-ring", "vicsek/large",
        "eftimie/stationary-plateau", "kinetic/swarm", "kinetic/stream", "couzin/torus-3d",
    }  # fmt: skip
    assert all(preset.thumbnail.is_file() for preset in presets.catalogue())


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [
        path.parent
        for top in ("api", "cli", "gui", "lab", "models", "render")
        for path in (ROOT / top).rglob("*.py")
    ]
    assert set(listed) == {
        "swarmscope",
        *(".".join(["swarmscope", *path.relative_to(ROOT).parts]) for path in folders),
    }


def test_run_writes_its_files_and_its_scenario_gives_the_same(cli, tmp_path):
    assert (
        cli("run", ROOM, "--out", "a", "--time", 4, "--seed", 5, "--set", "agents=40", "--threads", 1).code
        == 0
    )
    assert cli("run", "a/scenario.toml", "--out", "b", "--threads", 2).code == 0
    for name in ("final.npz", "metrics.csv", "scenario.toml"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    summary, final = json.loads((tmp_path / "a/summary.json").read_text()), np.load("a/final.npz")
    rows = list(csv.DictReader((tmp_path / "a/metrics.csv").read_text().splitlines()))
    assert (summary["steps"], summary["time"], len(rows)) == (100, 4.0, 101) and summary["step_seconds"] > 0
    assert summary["metrics"]["inside"] == int(rows[-1]["inside"]) == len(final["id"]) < 40
    assert (np.diff(final["id"]) > 0).all() and final["position"].shape == final["velocity"].shape
    assert final["potential"].shape == (len(final["grid_y"]), len(final["grid_x"]))


def test_show_prints_a_scenario_that_runs_until_the_room_is_empty(cli, tmp_path):
    (tmp_path / "copy.toml").write_text(cli("show", ROOM).out, encoding="utf-8")
    assert "Nobody is left" in cli("run", "copy.toml", "--out", "out").out
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["time"] == summary["metrics"]["evacuation_time"] < 30


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "crowd/scare-at-dor", "--out", "o"], ["did you mean 'crowd/scare-at-door'"]),
        (["run", "missing.toml", "--out", "o"], ["missing.toml", "no such file"]),
        (["run", ROOM, "--out", "o", "--set", "agent=3"], ["did you mean 'agents'"]),
        (["run", ROOM, "--out", "o", "--set", "agents=1e9"], ["out of range"]),
        (["run", ROOM, "--out", "o", "--set", "contagion=1,5"], ["decimal point"]),
        (["run", ROOM, "--out", "o", "--steps", 1, "--time", 1], ["not both"]),
        (["run", ROOM, "--out", "file/o"], [Path("file/o"), "cannot write"]),
        (["record", ROOM, "--out", "o.avi"], [".mp4"]),
        (["record", ROOM, "--out", "o.mp4", "--size", "9000x10"], ["4096"]),
        (["sweep", ROOM, "--out", "o", "--vary", "contagion=0:99:3"], ["out of range"]),
        (["sweep", ROOM, "--out", "o", "--vary", "contagion=0:1"], ["START:STOP:COUNT"]),
        (["sweep", ROOM, "--out", "o", "--vary", "contagion=0:1:999", "--seeds", 999], ["limit"]),
        (["run", ROOM], ["--out is missing"]),
        (["run", ROOM, "--out", "o", "--steps", "1.5"], ["--steps must be a whole number"]),
        (["run", ROOM, "--out", "o", "--threads", 999], ["--threads must be at most 256"]),
        (["run", ROOM, "--out", "o", "--every", 0], ["--every must be at least 1"]),
        (["run", ROOM, "--out", "o", "--time", "1,5"], ["--time must be a number"]),
        (["run", ROOM, "--out", "my", "folder"], ["'folder' is one word too many"]),
        (["record", ROOM, "--out", "o.png", "--theme", "red"], ["--theme must be one of"]),
        (["rn"], ["there is no command 'rn'"]),
        (["verify", "crowd/atacker"], ["did you mean"]),
    ],
)
def test_bad_arguments_get_one_message_and_change_nothing(cli, tmp_path, arguments, words):
    (tmp_path / "file").touch()
    assert cli(*arguments).refused(*words)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_stalled_run_fails_with_its_cause_and_keeps_its_results(cli, tmp_path):
    (tmp_path / "sealed.toml").write_text('format = 1\nmodel = "crowd"\n[parameters]\nagents = 5\n[world]\n')
    outcome = cli("run", "sealed.toml", "--out", "out")
    assert outcome.code == 1 and "stalled" in outcome.err and "no exit" in outcome.err
    assert json.loads((tmp_path / "out/summary.json").read_text())["metrics"]["inside"] == 5


def test_verify_prints_figure_threshold_and_seeds_and_can_fail(cli, tmp_path):
    outcome = cli("verify", ROOM, "--seeds", 2)
    assert outcome.code == 0 and all(text in outcome.out for text in ("evacuation_time", "19 to 25", "2/2"))
    (tmp_path / "wrong.toml").write_text(
        cli("show", ROOM).out.replace("max = 25.0", "max = 19.5"), encoding="utf-8"
    )
    outcome = cli("verify", "wrong.toml", "--seeds", 2)
    assert outcome.code == 1 and "FAIL" in outcome.out and "0/2" in outcome.out


def test_fields_over_time_carry_their_axes(cli):
    assert cli("run", ROOM, "--out", "out", "--steps", 20, "--fields", "--every", 10).code == 0
    with h5py.File("out/fields.h5") as file:
        assert file["time"][:] == pytest.approx([0, 0.4, 0.8])
        assert [axis[0].name for axis in file["density"].dims] == ["/time", "/y", "/x"]
        assert np.nansum(file["density"][0]) * 0.1**2 == pytest.approx(100, rel=0.1)


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_bits(cli, tmp_path):
    arguments = ["run", "crowd/real-corridor", "--steps", 5000, "--trajectories", "--every", 7, "--out"]
    with subprocess.Popen(command(*arguments, "killed"), env=environment()) as process:
        wait_for((tmp_path / "killed/checkpoint.h5").exists)
        kill_with_children(process)
    assert process.returncode != 0 and not (tmp_path / "killed/summary.json").exists()
    assert cli(*arguments, "killed", "--resume", "--seed", 2).refused("another scenario")
    assert cli(*arguments, "killed", "--resume").code == cli(*arguments, "whole").code == 0
    for name in ("final.npz", "metrics.csv", "trajectories.h5"):
        assert (tmp_path / "killed" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_300_people_leave_a_real_building_and_pedpy_reads_it(cli, tmp_path):
    plan = shared("plans/BUW.wkt").read_text().strip()
    floor = shapely.from_wkt(plan).geoms[0]
    rim = shapely.get_coordinates(floor.exterior)
    walls = sorted(shapely.linestrings(np.stack([rim[:-1], rim[1:]], axis=1)), key=lambda wall: -wall.length)[
        :3
    ]
    doors = [
        shapely.LineString([wall.interpolate(wall.length / 2 + side) for side in (-0.8, 0.8)])
        for wall in walls
    ]
    text = f'format = 1\nmodel = "crowd"\n[parameters]\nagents = 300\n[world]\noutline = """{plan}"""\n'
    (tmp_path / "buw.toml").write_text(
        text + "".join(f'[[world.objects]]\nkind = "exit"\nshape = "{door}"\n' for door in doors)
    )
    assert cli("run", "buw.toml", "--out", "out", "--trajectories").code == 0
    assert json.loads((tmp_path / "out/summary.json").read_text())["metrics"]["escaped"] == 300
    path = tmp_path / "out/trajectories.h5"
    tracks = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=path)
    area = pedpy.load_walkable_area_from_ped_data_archive_hdf5(trajectory_file=path)
    assert tracks.frame_rate == 16 and area.area == pytest.approx(floor.area)
    paths = [
        shapely.LineString(rows[["x", "y"]].to_numpy())
        for _, rows in tracks.data.groupby("id")
        if len(rows) > 1
    ]
    assert len(paths) == 300 and shapely.covers(floor, paths).all()


def test_doctor_passes_here():
    result = swarmscope("doctor")
    assert result.returncode == 0 and "right pixels" in result.stdout and "libx264" in result.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other systems need no packages")
def test_a_missing_package_is_named(monkeypatch):
    from swarmscope.render import display

    monkeypatch.setitem(display._LIBRARIES, "libnot-there.so.0", "libnot-there0")
    assert "apt-get install libnot-there0" in display.missing_libraries()


@pytest.mark.skipif(sys.platform != "linux", reason="X11 only")
def test_with_no_display_the_window_says_so_instead_of_aborting():
    result = swarmscope()
    assert result.returncode == 1 and "no display" in result.stderr and len(result.stderr.splitlines()) == 1


def test_it_runs_with_nowhere_to_cache_kernels(tmp_path):
    (tmp_path / "file").touch()
    script = "from swarmscope.models.numerics import jit, noise; import numpy as np;"
    script += "print(jit.cache_folder(), len(noise.per_agent(np.uint64(1), np.arange(3), 0, False)))"
    env = environment(SWARMSCOPE_CACHE=str(tmp_path / "file" / "cache"))
    assert subprocess.check_output([sys.executable, "-c", script], env=env, text=True).split() == [
        "None",
        "3",
    ]
