"""No command overwrites an input, or a file that is not ours."""

import hashlib
import json
import os
import shutil
import subprocess
from importlib.metadata import version

import pytest
from support import ROOT, command, environment, wait_for

from swarmscope.lab.tracks.reading import read_tracks

STORED = ROOT / "tests" / "fixtures" / "format-1"
MINE = '# my notes\nformat = 1\nmodel = "vicsek"\nsteps = 4\n[parameters]\nagents = 9\n'
RUN = "run", "vicsek", "--set", "agents=9", "--steps", 4, "--out", "a"
SWEEP = "sweep", "vicsek", "--steps", 2, "--vary", "agents=5,6", "--workers", 1, "--out", "a"
TRACKS = "id,time (s),x (m),y (m)\n" + "".join(
    f"{name},{t},{t},{y}\n" for y, name in enumerate(['"fish, A"', "Åsa", "=B1"]) for t in range(3)
)
ANALYZE = "analyze", "tracks.csv", "--out", "a"


@pytest.fixture
def a(tmp_path):
    (tmp_path / "tracks.csv").write_text(TRACKS, encoding="utf-8")
    (tmp_path / "a").mkdir()
    return tmp_path / "a"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        *((RUN, name) for name in ("scenario.toml", "summary.json", "metrics.csv", "final.npz")),
        *((RUN, name) for name in ("trajectories.h5", "fields.h5", "checkpoint.h5")),
        *(
            (SWEEP, name)
            for name in ("results.csv", "study.toml", "scenario.toml", "runs.jsonl", "summary.json")
        ),
        *((ANALYZE, name) for name in ("metrics.csv", "summary.json", "scenario.toml")),
        *(
            (("verify", "vicsek/order", "--out", "a"), name)
            for name in ("index.html", "summary.md", "vicsek-order.png")
        ),
    ],
)
def test_a_strangers_file_stops_the_command_before_any_work(cli, a, arguments, name):
    (a / name).write_bytes(b"step,time,mine\n")
    assert cli(*arguments).refused(name, "another folder")
    assert contents(a) == {name: b"step,time,mine\n"}


def test_no_command_replaces_its_input_even_through_a_link(cli, a, tmp_path):
    (a / "scenario.toml").write_bytes(MINE.encode())
    shutil.copy("tracks.csv", a / "metrics.csv")
    (tmp_path / "floor.txt").write_text("POLYGON ((-1 -1, 9 -1, 9 9, -1 9, -1 -1))")
    os.link("tracks.csv", "twin.csv")
    before = contents(a)
    assert cli("sweep", "a/scenario.toml", *SWEEP[2:]).refused("scenario.toml", "input")
    assert cli("analyze", "a/metrics.csv", "--out", "a").refused("metrics.csv", "input")
    assert cli("convert", "tracks.csv", "--out", "twin.csv").refused("twin.csv", "input")
    assert cli("convert", "tracks.csv", "--plan", "floor.txt", "--out", "floor.txt").refused(
        "floor.txt", "input"
    )
    assert contents(a) == before
    (a / "metrics.csv").unlink()
    assert cli("run", "a/scenario.toml", "--out", "a").refused("scenario.toml", "input", "another folder")
    assert contents(a) == {"scenario.toml": MINE.encode()}


def test_our_own_results_are_replaced_but_not_what_a_user_added_or_edited(cli, a):
    assert cli(*RUN, "--trajectories").code == cli(*RUN, "--seed", 2).code == 0
    assert not (a / "trajectories.h5").exists()
    assert cli("convert", "tracks.csv", "--out", "a/trajectories.h5").code == 0
    assert cli(*RUN).refused("trajectories.h5")
    (a / "trajectories.h5").unlink()
    assert cli("run", "a", "--out", "a", "--seed", 3).refused("scenario.toml", "input")
    noted = "# my notes\n" + (a / "scenario.toml").read_text().replace("agents = 9", "agents = 7")
    (a / "scenario.toml").write_text(noted)
    assert cli(*RUN).refused("scenario.toml", "edited")
    assert (
        cli("run", "a", "--out", "a").code
        == cli("run", "a", "--out", "a", "--resume", "--steps", 9).code
        == 0
    )
    summary = json.loads((a / "summary.json").read_text())
    assert (a / "scenario.toml").read_text() == noted and (
        summary["steps"],
        summary["metrics"]["animals"],
    ) == (9, 7)


def test_a_released_run_is_recognised_and_an_analysis_can_be_repeated(cli, a):
    shutil.copytree(STORED / "run", a, dirs_exist_ok=True)
    assert cli(*RUN).code == cli(*ANALYZE).code == cli(*ANALYZE).code == cli(*RUN).code == 0


def test_resuming_starts_a_run_in_a_new_folder_but_replaces_no_finished_one(cli, a):
    assert cli(*RUN, "--resume").code == 0
    (a / "checkpoint.h5").unlink()
    before = contents(a)
    assert cli(*RUN, "--resume").refused("checkpoint.h5", "leave out --resume") and contents(a) == before
    assert cli(*RUN).code == 0


def test_a_second_writer_is_turned_away_and_a_killed_one_leaves_no_lock(cli, a, tmp_path):
    endless = command("run", "vicsek", "--steps", 10**9, "--out", a)
    with subprocess.Popen(endless, env=environment()) as process:
        try:
            wait_for((a / "scenario.toml").exists)
            for arguments in (RUN, SWEEP, ANALYZE):
                assert cli(*arguments).refused("another run is writing")
        finally:
            process.kill()
    assert cli(*RUN).code == 0 and not [path for path in a.iterdir() if "lock" in path.name]


def test_an_event_that_proves_impossible_is_bad_input_and_the_results_so_far_stay(cli, a, tmp_path):
    lid = 'add = { kind = "obstacle", shape = "POLYGON ((-9 -9, 9 -9, 9 9, -9 9, -9 -9))" }'
    (tmp_path / "lid.toml").write_text(f"{MINE}[[events]]\nstep = 3\n{lid}\n")
    assert cli("run", "lid.toml", "--out", "a").refused("lid.toml", "obstacle-1 at step 3", "no free space")
    assert json.loads((a / "summary.json").read_text())["steps"] == 3 and (a / "final.npz").exists()


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".h5", ".sqlite"])
def test_names_survive_conversion(cli, a, suffix):
    assert (
        cli("convert", "tracks.csv", "--out", f"b{suffix}").code
        == cli("convert", f"b{suffix}", "--out", "c.csv").code
        == 0
    )
    text = (a.parent / "c.csv").read_text(encoding="utf-8")
    assert '"fish, A",0,0,0.0,0.0' in text and "Åsa,2,2,2.0,1.0" in text and "'=B1," in text
    assert list(read_tracks(a.parent / "c.csv").names.values()) == ["fish, A", "Åsa", "=B1"]


def test_results_say_what_made_them_and_a_changed_model_is_noticed(cli, a, tmp_path, monkeypatch):
    from swarmscope.lab import plugins
    from swarmscope.models import registry

    for owner, name, empty in ((registry, "_added", {}), (plugins, "files", []), (plugins, "digests", {})):
        monkeypatch.setattr(owner, name, empty)
    code = (
        (ROOT / "docs/own-model.md")
        .read_text(encoding="utf-8")
        .split("```python\n")[1]
        .split("```")[0]
        .encode()
    )
    (tmp_path / "mine.py").write_bytes(code)
    sweep, run = (
        ("--plugin", "mine.py", "sweep", "leaders", *SWEEP[2:]),
        ("--plugin", "mine.py", "run", "leaders"),
    )
    assert cli("--version").out == f"swarmscope {version('swarmscope')}\n"
    assert cli(*sweep).code == cli(*run, "--steps", 2, "--out", "b").code == 0
    for folder in (a, tmp_path / "b"):
        versions = json.loads((folder / "summary.json").read_text())["versions"]
        assert versions["plugins"] == {"leaders": hashlib.sha256(code).hexdigest()}
        assert versions["numpy"] == version("numpy") and {"swarmscope", "python", "numba"} < versions.keys()
    (tmp_path / "mine.py").write_bytes(code.replace(b"-8.0", b"-4.0"))
    before = contents(a)
    assert cli(*sweep, "--seeds", 2).refused("leaders has changed") and contents(a) == before
    assert cli(*run, "--steps", 4, "--out", "b", "--resume").refused("leaders has changed")
    (tmp_path / "mine.py").write_bytes(code)
    (a / "scenario.toml").write_text((a / "scenario.toml").read_text().replace("noise = 0.2", "noise = 0.9"))
    assert cli("--plugin", "mine.py", "sweep", "a", "--out", "a", "--seeds", 2).refused("edited after")
