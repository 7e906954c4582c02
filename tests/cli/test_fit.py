import json
import shutil
import subprocess
from pathlib import Path

import pytest
from fits import posed, write_run
from support import ROOT, command, environment, kill_with_children, wait_for

from swarmscope.lab.fitting.request import EXAMPLE_FILE
from swarmscope.lab.scenario.file import load_scenario

STORED = ROOT / "tests" / "fixtures" / "format-1" / "fit"
FIT = ("--model", "vicsek", "--free", "noise=0.5:4", "speed=0.02:0.5")


@pytest.fixture
def tracks(tmp_path):
    return write_run(tmp_path / "a.csv", "vicsek", 30, agents=20, speed=0.2)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("model", "free", "more", "words"),
    [
        ("vicsek", "nois=1:2", (), "did you mean 'noise'"),
        ("vicsek", "noise=1:9", (), "from 0 to 6.28"),
        ("vicsek", "noise=2:1", (), "from low to high"),
        ("vicsek", "noise=1:nan", (), "finite"),
        ("vicsek", "noise=1", (), "KEY=LOW:HIGH"),
        ("vicsek", "agents=1:9", (), "head count"),
        ("vicsek", "time_scale=1:9", (), "whole steps"),
        ("vicsek", "noise", ("--time-scale", 0.7), "whole steps"),
        ("vicsek", "noise", ("--runs", 3), "runs = 3"),
        ("vicsek", "noise", ("--set", "noise=1"), "free as well"),
        ("vicsek", "boids:noise=1:2", (), "no model called 'boids'"),
        ("couzin", "trait=1:2", (), "not a number"),
        ("czirok", "sight", (), "1-D"),
        ("density", "diffusion", (), "not individuals"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(cli, tracks, model, free, more, words):
    assert cli("fit", tracks, "--model", model, "--free", free, "--out", "out", *more).refused(words)
    assert not Path("out").exists()


def test_short_tracks_are_refused(cli, tmp_path):
    path = write_run(tmp_path / "a.csv", "vicsek", 8, agents=50)
    assert cli("fit", path, *FIT, "--out", "out").refused("a.csv", "too short", "9 frames")


@pytest.mark.parametrize("name", ["scenario.toml", "report.html", "fit.jsonl"])
def test_a_strangers_file_is_spared(cli, tracks, tmp_path, name):
    (tmp_path / name).write_text("mine\n")
    assert cli("fit", tracks, *FIT, "--out", ".").refused(name, "did not write it")
    assert (tmp_path / name).read_text() == "mine\n"


def test_the_example_is_small_and_needs_no_flags(cli):
    problem = posed(Path("sunbleak"), "couzin", {"speed": None})
    assert EXAMPLE_FILE.stat().st_size < 10**6 and problem.recording.interval == 0.05
    assert problem.scenario.parameters["agents"] > 900 and problem.walled
    assert problem.unknowns[0].low < 5.58 < problem.unknowns[0].high


def test_a_stored_fit_is_read_without_a_run_and_is_kept_from_other_fits(cli, tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path / "out")
    before, again = summary("out"), ("fit", "out/tracks.csv", *FIT, "--out", "out", "--workers", 1)
    assert cli(*again, "--runs", 21).refused("other tracks, settings or code")
    assert cli("run", "vicsek", "--out", "out").refused("out")
    monkeypatch.setattr("swarmscope.lab.fitting.workers.simulate", None)
    monkeypatch.setattr("swarmscope.render.output.fit_report.pictures", lambda _, kinds: [b""] * len(kinds))
    assert cli(*again, "--runs", 20).code == 0
    for key, found in summary("out")["parameters"].items():
        assert found["estimate"] == load_scenario("out").parameters[key]
        assert found["estimate"] == pytest.approx(before["parameters"][key]["estimate"], rel=1e-4)
    journal = Path("out/fit.jsonl")
    journal.write_bytes(journal.read_bytes().replace(b'"format": 1', b'"format": 2'))
    assert cli(*again, "--runs", 20).refused("fit.jsonl", "newer")


@pytest.mark.slow
def test_a_killed_fit_on_two_workers_resumes_to_the_answer_of_one_worker_on_a_copy(cli, tracks, tmp_path):
    arguments, journal = ("fit", tracks, *FIT, "--runs", 120, "--out", "two"), tmp_path / "two" / "fit.jsonl"
    with subprocess.Popen(command(*arguments, "--workers", 2), env=environment()) as process:
        wait_for(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 20, 240)
        kill_with_children(process)
    kept = journal.read_bytes().rpartition(b"\n")[0]
    assert not Path("two/summary.json").exists()
    journal.write_bytes(kept + b'\n{"model": "1", "jo')
    assert cli(*arguments, "--workers", 1).code == 0
    assert journal.read_bytes().startswith(kept) and journal.read_bytes().count(b'"job"') == 120
    copy = shutil.copy(tracks, tmp_path / "elsewhere.txt")
    assert cli("fit", copy, *FIT, "--runs", 120, "--out", "one", "--workers", 1).code == 0
    assert (
        summary("one")["parameters"] == summary("two")["parameters"] and "numpy" in summary("one")["versions"]
    )
    assert Path("one/scenario.toml").read_bytes() == Path("two/scenario.toml").read_bytes()
