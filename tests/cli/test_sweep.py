import csv
import json
import subprocess
import sys
from contextlib import ExitStack

import pytest
from support import command, environment, kill_with_children, wait_for

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.presets import study_paths
from swarmscope.lab.sweeps.study import load_study
from swarmscope.lab.sweeps.table import SweepTable
from swarmscope.lab.sweeps.workers import measure_run

SWEEP = [
    "sweep",
    "crowd/scare-at-door",
    "--vary",
    "hazard-1.y=0:2:4",
    "--vary",
    "agents=20,40",
    "--seeds",
    3,
    "--out",
]


def rows(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def journal(folder):
    path = folder / "runs.jsonl"
    return path.read_text().splitlines() if path.exists() else []


@pytest.fixture(scope="module")
def expected():
    """Evacuation times, from runs in this process."""
    scenario = load_study("crowd/scare-at-door").scenario
    points = [
        (y, agents, seed)
        for y in (0, 0.666666666667, 1.33333333333, 2)
        for agents in (20, 40)
        for seed in (1, 2, 3)
    ]
    return [
        measure_run(Run(scenario.changed({"hazard-1.y": y, "agents": n}, seed=seed)))["evacuation_time"]
        for y, n, seed in points
    ]


@pytest.mark.slow
def test_an_interrupted_sweep_resumes_with_no_row_lost_or_doubled(cli, tmp_path, expected):
    out = tmp_path / "out"
    with subprocess.Popen(command(*SWEEP, out, "--workers", 1), env=environment()) as process:
        wait_for(lambda: len(journal(out)) >= 3)
        kill_with_children(process)
    kept = journal(out)[:3]
    assert 0 < len(rows(out)) < 24
    with (out / "runs.jsonl").open("a") as torn:
        torn.write('{"format": 1, "val')
    assert cli(*SWEEP, out, "--workers", 2).code == 0
    assert [float(row["evacuation_time"]) for row in rows(out)] == expected and len(set(expected[:3])) == 3
    assert journal(out)[:3] == kept and len(journal(out)) == 24
    assert list(rows(out)[0])[:4] == ["hazard-1.y", "agents", "seed", "status"]
    assert cli(*SWEEP, out, "--set", "contagion=0").refused("another sweep")
    cell = SweepTable(load_study(out), out).cells("evacuation_time")[0]
    assert cell.margin == pytest.approx(4.303 * cell.figures.std(ddof=1) / 3**0.5, rel=1e-3)


@pytest.mark.slow
def test_a_real_scheduler_loses_nothing_when_a_worker_is_killed(tmp_path, expected):
    def dask(*arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        program = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            *loopback,
            "--scheduler-file",
            str(tmp_path / "at.json"),
        ]
        process = stack.enter_context(
            subprocess.Popen(program, env=environment(), stderr=subprocess.DEVNULL, cwd=tmp_path)
        )
        stack.callback(lambda: process.poll() is None and kill_with_children(process))
        return process

    with ExitStack() as stack:
        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        wait_for(lambda: (tmp_path / "at.json").exists() and (tmp_path / "at.json").read_text().endswith("}"))
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        sweep = stack.enter_context(
            subprocess.Popen(command(*SWEEP, tmp_path / "out", "--scheduler", address), env=environment())
        )
        stack.callback(sweep.kill)
        wait_for(lambda: len(journal(tmp_path / "out")) >= 3)
        kill_with_children(workers[0])
        assert sweep.wait(120) == 0
    assert [float(row["evacuation_time"]) for row in rows(tmp_path / "out")] == expected


@pytest.mark.slow
def test_a_failed_run_gets_an_error_row_and_the_rest_finish(cli, tmp_path):
    outcome = cli(
        "sweep", "crowd/attacker", "--vary", "agents=10,5000,20", "--steps", 5, "--workers", 1, "--out", "out"
    )
    assert outcome.code == 1 and "agents = 5000" in outcome.err
    assert [row["status"] for row in rows(tmp_path / "out")] == ["ok", "error", "ok"]
    assert "do not fit" in rows(tmp_path / "out")[1]["error"]


@pytest.mark.parametrize("name", study_paths())
def test_a_shipped_study_starts_at_both_ends(name):
    study = load_study(name)
    first, *_, last = study.points()
    assert study.title and study.metric and first.values != last.values
    assert all(Run(study.scenario_at(point)).length > 0 for point in (first, last))
