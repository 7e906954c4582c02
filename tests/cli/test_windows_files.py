"""Files as Windows treats them. On other systems its refusals are imitated."""

import csv
import errno
import json
import os
import sqlite3
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
from support import swarmscope

from swarmscope.lab.files.writing import writable_folder
from swarmscope.lab.output import results
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.lab.tracks.formats.jupedsim import read_only_uri
from swarmscope.models.core.errors import InputError
from swarmscope.models.numerics import jit

ODD = "Þóra's 群れ données #1 100%"


@contextmanager
def held_open(path):
    """As a spreadsheet holds it."""

    def guarded(call):
        def refuse(*names, **options):
            if any(Path(name).absolute() == path for name in names):
                error = PermissionError(errno.EACCES, "Permission denied")
                error.winerror = 32
                raise error
            return call(*names, **options)

        return refuse

    with path.open("rb"), pytest.MonkeyPatch.context() as patch:
        for name in () if sys.platform == "win32" else ("replace", "rename", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        yield


@pytest.mark.slow
def test_a_sweep_goes_on_while_its_table_is_open_in_a_spreadsheet(cli, tmp_path):
    sweep = "sweep", "vicsek/order", "--vary", "noise=1,2", "--steps", 2, "--workers", 1, "--out", "out"
    table = tmp_path / "out" / "results.csv"
    assert cli(*sweep, "--seeds", 1).code == 0
    with held_open(table):
        outcome = cli(*sweep, "--seeds", 3)
    assert outcome.code == 1 and "results.csv" in outcome.err and "open in another program" in outcome.err
    journal = (tmp_path / "out" / "runs.jsonl").read_bytes()
    assert journal.count(b"\n") == 6
    assert cli(*sweep, "--seeds", 3).code == 0 and (tmp_path / "out" / "runs.jsonl").read_bytes() == journal
    assert len(list(csv.DictReader(table.read_text().splitlines()))) == 6


def test_a_run_keeps_all_earlier_results_if_one_is_open(cli, tmp_path):
    run = "run", "vicsek/order", "--steps", 2, "--out", "out"
    assert cli(*run).code == 0
    before = sorted(os.listdir("out"))
    with held_open(tmp_path / "out" / "metrics.csv"):
        assert cli(*run).refused("metrics.csv", "open in another program")
    assert sorted(os.listdir("out")) == before


def test_a_run_goes_on_while_its_checkpoint_is_open(tmp_path, monkeypatch):
    holder, path = held_open(tmp_path / "checkpoint.h5"), tmp_path / "checkpoint.h5"
    stored = []

    def report(step, _):
        if step == 1:
            holder.__enter__()
        if step == 3:
            holder.__exit__(None, None, None)
            stored.append(results.load_progress(path).checkpoint.step)

    monkeypatch.setattr(results, "_CHECKPOINT_SECONDS", 0.0)
    results.write_run(load_scenario("vicsek/order").changed({}, steps=4), tmp_path, results.Wanted(), report)
    assert [*stored, results.load_progress(path).checkpoint.step] == [0, 4]


def test_a_locked_folder_is_refused_at_once(tmp_path, monkeypatch):
    attempts = []

    def deny(*_, **__):
        attempts.append(1)
        assert len(attempts) < 5, "it keeps trying"
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setenv("SWARMSCOPE_CACHE", str(tmp_path))
        patch.setattr(os, "open", deny)
        patch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        patch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)
        with pytest.raises(InputError, match="cannot write here: permission denied"):
            writable_folder(tmp_path)
        assert jit.cache_folder.__wrapped__() is None


def test_sqlite_accepts_the_address_of_a_file_on_a_share():
    assert read_only_uri(PureWindowsPath(r"C:\a b\c#.db")) == "file:///C:/a%20b/c%23.db?mode=ro"
    uri = read_only_uri(PureWindowsPath(r"\\server\share\a.db"))
    assert uri == "file:////server/share/a.db?mode=ro"


@pytest.mark.skipif(sys.platform == "win32", reason="would need a real share; elsewhere // is the root")
def test_sqlite_opens_such_an_address(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.execute("PRAGMA user_version = 7")
    uri = read_only_uri(PureWindowsPath(f"/{tmp_path}/a.db"))
    with closing(sqlite3.connect(uri, uri=True)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (7,)


def test_paths_with_spaces_and_other_scripts(cli, tmp_path):
    folder = tmp_path / ODD
    assert cli("run", "crowd/attacker", "--steps", 30, "--trajectories", "--out", folder / "run").code == 0
    assert (
        cli("run", folder / "run", "--steps", 40, "--trajectories", "--out", folder / "run", "--resume").code
        == 0
    )
    assert cli("convert", folder / "run" / "trajectories.h5", "--out", folder / f"{ODD}.sqlite").code == 0
    assert cli("analyze", folder / f"{ODD}.sqlite", "--out", folder / "analysis").code == 0
    assert json.loads((folder / "analysis" / "summary.json").read_bytes())["steps"] == 40
    filmed = swarmscope(
        "record", folder / "run", "--size", "96x64", "--frames", 2, "--out", folder / f"{ODD}.mp4"
    )
    assert filmed.returncode == 0 and f"{ODD}.mp4" in filmed.stdout and (folder / f"{ODD}.mp4").stat().st_size
