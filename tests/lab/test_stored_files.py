"""What users stored with a release still opens. The fixtures are never made anew."""

import csv
import json
import shutil
import zipfile

import numpy as np
import pytest
from support import ROOT

from swarmscope.lab.output.checkpoint import load_progress
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.file import load_scenario, to_toml
from swarmscope.lab.scenario.toml import parse_toml

STORED = ROOT / "tests" / "fixtures" / "format-1"
CHECKPOINTS = zipfile.Path(STORED / "checkpoints.zip")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def holds(new, old):
    """Later versions may add keys, but must lose none."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_a_scenario_opens_whole_and_runs(cli):
    stored = parse_toml((STORED / "scenario.toml").read_text(encoding="utf-8"))
    del stored["format"]
    assert holds(parse_toml(to_toml(load_scenario(str(STORED / "scenario.toml")))), stored)
    assert cli("run", STORED / "scenario.toml", "--out", "out").code == 0


def test_a_run_resumes_amid_its_events_and_its_trajectories_open(cli, tmp_path):
    shutil.copytree(STORED / "run", "resumed")
    options = "--steps", 60, "--trajectories", "--every", 5
    assert cli("run", "resumed/scenario.toml", "--out", "resumed", "--resume", *options).code == 0
    assert holds(rows(tmp_path / "resumed/metrics.csv")[:31], rows(STORED / "run/metrics.csv"))
    assert cli("run", STORED / "scenario.toml", "--out", "unbroken").code == 0
    resumed, unbroken = (np.load(f"{folder}/final.npz")["position"] for folder in ("resumed", "unbroken"))
    np.testing.assert_allclose(resumed, unbroken, atol=0.01)  # the fixture comes from another processor
    assert cli("analyze", STORED / "run/trajectories.h5", "--out", "measured").code == 0
    assert len(rows(tmp_path / "measured/metrics.csv")) == 7


@pytest.mark.parametrize("stored", list(CHECKPOINTS.iterdir()), ids=lambda path: path.stem)
def test_each_models_checkpoint_resumes(cli, tmp_path, stored):
    (tmp_path / "checkpoint.h5").write_bytes(stored.read_bytes())
    progress = load_progress(tmp_path / "checkpoint.h5")
    restored = Run(progress.scenario, progress.checkpoint).model.arrays()
    assert restored.keys() == Run(progress.scenario).model.arrays().keys()
    for name, array in progress.checkpoint.arrays.items():
        np.testing.assert_array_equal(restored[name], array)
    (tmp_path / "scenario.toml").write_text(to_toml(progress.scenario), encoding="utf-8")
    assert cli("run", "scenario.toml", "--out", ".", "--resume", "--steps", 4).code == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["steps"] == 4
    assert progress.metrics.keys() - {"step", "time"} <= summary["metrics"].keys()


def test_a_sweep_keeps_its_rows_and_takes_more_seeds(cli, tmp_path):
    shutil.copytree(STORED / "sweep", "sweep")
    assert cli("sweep", "sweep/study.toml", "--out", "sweep", "--seeds", 3, "--workers", 1).code == 0
    now = rows(tmp_path / "sweep/results.csv")
    assert len(now) == 6 and len((tmp_path / "sweep/runs.jsonl").read_bytes().splitlines()) == 6
    assert [row["made_by"] == "0.1.0" for row in now] == [True, True, False] * 2
    assert holds([row for row in now if row["seed"] != "3"], rows(STORED / "sweep/results.csv"))


def test_no_preset_has_lost_its_name():
    assert set((STORED / "presets.txt").read_text(encoding="utf-8").split()) <= set(presets.paths())


def test_a_run_does_not_overwrite_a_sweep(cli, tmp_path):
    shutil.copytree(STORED / "sweep", "sweep")
    assert cli("run", "vicsek", "--out", "sweep").refused("sweep", "another folder")
    assert "agents = 30" in cli("show", "sweep").out
