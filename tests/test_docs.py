"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex

import pytest
from support import ROOT, swarmscope

from swarmscope.lab.sweeps.study import load_study

PAGES = [ROOT / "README.md", ROOT / "THIRD-PARTY.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_and_pictures_exist(page):
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+\.\w+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_scenario_example_runs(cli, tmp_path):
    (tmp_path / "a.toml").write_text(blocks("scenarios.md", "toml")[0])
    assert cli("run", "a.toml", "--out", "out", "--steps", 401).code == 0


def test_the_crowd_example_empties_once_its_door_opens(cli, tmp_path):
    (tmp_path / "a.toml").write_text(blocks("models/crowd.md", "toml")[0])
    assert cli("run", "a.toml", "--out", "out").code == 0
    metrics = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))["metrics"]
    assert metrics["escaped"] == 60 and metrics["evacuation_time"] > 35


def test_the_python_example_runs(capsys):
    exec("".join(blocks("python.md", "python")[:2]), {})
    assert re.fullmatch(r"\((\d+), 2\) \1\.0 6\nTrue\n", capsys.readouterr().out)


@pytest.mark.parametrize("page", ["commands.md", "plans-and-tracks.md", "sweeps.md"])
@pytest.mark.slow
def test_the_commands_run(cli, tmp_path, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(line)
        if words[0] == "echo":
            (tmp_path / words[-1]).write_text(words[1])
        elif words[1] == "record":  # needs an OpenGL context of its own
            assert swarmscope(*words[1:], "--size", "320x180").returncode == 0, line
        else:
            assert cli(*words[1:]).code == 0, line


def test_the_study_example_loads(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("sweeps.md", "toml")[0])
    assert load_study(tmp_path / "a.toml").size == 240
