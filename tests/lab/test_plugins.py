"""Users' own models, starting from the example in the docs."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, advance, environment, same_bits, start
from support import swarmscope as command

import swarmscope
from swarmscope.lab import plugins
from swarmscope.lab.running.run import Run
from swarmscope.models import registry

PAGE = (ROOT / "docs" / "own-model.md").read_text(encoding="utf-8")
EXAMPLE, SCRIPT, *_ = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
pytestmark = pytest.mark.usefixtures("nothing_stays_loaded")
RUN = ("run", "leaders", "--steps", 3, "--out", "out")


@pytest.fixture
def save(tmp_path):
    def write(old="", new=""):
        assert old in EXAMPLE
        path = tmp_path / "my_model.py"
        path.write_text(EXAMPLE.replace(old, new, 1), encoding="utf-8")
        return path

    return write


@pytest.fixture
def install(tmp_path, monkeypatch):
    def write(target):
        info = tmp_path / "my_model-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-model\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[swarmscope.models]\nleaders = {target}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return write


def place(path, text):
    lines = path.read_text(encoding="utf-8").splitlines()
    return f"{path}, line {next(number for number, line in enumerate(lines, 1) if text in line)}:"


def test_the_example_gives_the_same_run_from_the_command_and_from_python(cli, save, tmp_path):
    assert cli("--plugin", save(), *RUN).code == 0
    result = swarmscope.simulate("leaders", steps=3, every=2)
    assert np.array_equal(np.load(tmp_path / "out/final.npz")["position"], result.final["position"])
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["metrics"]["eastward"] == result.metrics["eastward"][-1]
    assert [frame["time"] for frame in result.frames] == [0, 2]


def test_the_leaders_of_the_example_steer_the_flock(save):
    swarmscope.load_plugin(save())
    for seed in (1, 2, 3):
        assert advance(start("leaders", seed=seed, agents=60, leaders=0.2), 300).model.eastward() > 0.6


def test_the_example_resumes_among_obstacles_and_predators_on_a_torus(save):
    swarmscope.load_plugin(save("    title =", "    torus = (-4, -4, 4, 4)\n    title ="))
    objects = [("obstacle", "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"), ("predator", "POINT (-2 -2)")]
    run = advance(start("leaders", objects=objects), 20)
    resumed = Run(run.scenario, run.checkpoint())
    assert same_bits(advance(run, 20), advance(resumed, 20))
    assert run.model.caught() > 0 and np.abs(run.model.position).max() <= 4


def test_the_script_of_the_page_loads_no_qt(save, tmp_path):
    save()
    report = (
        "import sys; print({name.split('.')[0] for name in sys.modules} & {'PySide6', 'vispy', 'pyqtgraph'})"
    )
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT + report],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert re.fullmatch(r"\(150, 2\) \S+\nset\(\)\n", done.stdout), done


def test_loading_again_takes_up_an_edit(save):
    swarmscope.load_plugin(save())
    swarmscope.load_plugin(save('"agents", 150', '"agents", 7'))
    assert len(swarmscope.simulate("leaders", steps=0).final["id"]) == 7


@pytest.mark.parametrize("target", ["my_model", "my_model:Leaders"])
def test_an_installed_model_is_found_and_a_file_overrides_it(cli, save, install, target):
    save(), install(target)
    assert cli(*RUN).code == 0
    registry._added.clear()
    assert len(swarmscope.simulate("leaders", steps=0).final["id"]) == 150
    swarmscope.load_plugin(save('"agents", 150', '"agents", 7'))
    assert len(swarmscope.simulate("leaders", steps=0).final["id"]) == 7


def test_a_broken_package_is_a_note_and_stops_nothing(cli, save, install):
    path = save("def move(self):", "def move(self)")
    install("my_model")
    outcome = cli("show", "boids/benchmark")
    assert outcome.code == 0 and place(path, "def move") in outcome.err


@pytest.mark.parametrize("model", ["leaders", "my_model", "my_model.py"])
def test_a_scenario_file_loads_no_code(cli, save, tmp_path, model):
    save("import numpy as np", "open('ran', 'w').close()")
    (tmp_path / "mine.toml").write_text(f'format = 1\nmodel = "{model}"\n')
    assert cli("run", "mine.toml", "--out", "out").refused("unknown model", model)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("old", "new", "code", "line", "words"),
    [
        ("def move(self):", "def move(self)", 2, "def move", "SyntaxError"),
        ("import numpy as", "import nunpy as", 2, "nunpy", "ModuleNotFoundError"),
        ("+= 0.3 *", "+= 1 / 0 *", 1, "1 / 0", "ZeroDivisionError"),
        ("self.p.sight", "self.p.sihgt", 1, "sihgt", "did you mean 'sight'"),
        ("pull[:, None]", "pull", 1, "wish = heading", "shapes"),
        ("(count, 2)", "(2, count)", 1, "def start_positions", "(150, 2), not an array of shape (2, 150)"),
        ("return rng.uniform", "rng.uniform", 1, "def start_positions", "not None"),
        ("(self, count, rng)", "(self, count)", 1, "def start_positions", "wrong arguments"),
        ("super().new_agents(position, rng) | ", "", 1, "def new_agents", '"heading" or a "velocity"'),
        ("rng.random(len(position))", "rng.random(3)", 1, "def new_agents", '"knows" an array of 150 rows'),
        (
            '["position"] += self.p.speed',
            '["position"] = 0  #',
            1,
            "def move",
            '"position" an array of shape',
        ),
        ("[:, 0].sum()", "[:, 0]", 1, "@metric", "one number"),
    ],
)
def test_an_error_is_one_line_with_file_and_line(cli, save, old, new, code, line, words):
    path = save(old, new)
    outcome = cli("--plugin", path, *RUN)
    assert outcome.code == code and len(outcome.err.splitlines()) == 1, outcome
    assert place(path, line) in outcome.err and words in outcome.err, outcome


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("def move", "def update", "needs a method move(self)"),
        ("def start_positions", "def start_position", "needs a method start_positions"),
        ('name = "leaders"', "", "with a `name`"),
        ('name = "leaders"', 'name = "boids"', "built-in"),
        ("\n    def start_p", '    parameters = (Parameter("agents", 9))\n    def start_p', "needs a comma"),
        ('Parameter("agents"', 'Parameter("birds"', "head count"),
        ("5000, live=False", "5000", "needs live=False"),
        ('Parameter("noise"', 'Parameter("sight"', "two parameters called 'sight'"),
        ('"sight", 3.0', '"sight", 30.0', "out of range"),
        ('@metric("Eastward")', "@metric", "needs a label"),
        ('["eastward"]', '["eastwards"]', "did you mean 'eastward'"),
    ],
)
def test_a_bad_declaration_is_refused_on_loading(cli, save, old, new, words):
    assert cli("--plugin", save(old, new), *RUN).refused("my_model.py", words)
    assert not registry.added()


def test_a_parameter_may_share_its_name_with_a_flag(cli, save, tmp_path):
    plugin = save('Parameter("sight"', 'Parameter("seed", 0.5, 0.0, 1.0), Parameter("sight"')
    assert cli("--plugin", plugin, *RUN, "--set", "seed=0.25", "--seed", 4).code == 0
    text = (tmp_path / "out/scenario.toml").read_text()
    assert "seed = 0.25\n" in text and "seed = 4\n" in text
    assert cli("--plugin", plugin, *RUN, "--set", "time=3").refused("use --time")
    assert cli("sweep", "vicsek", "--out", "swept", "--vary", "seed=1,2").refused("use --seeds")


def test_the_digest_follows_a_users_module_that_the_model_draws_on(save, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    seen = set()
    for value in (1, 2):
        (tmp_path / "my_model_forces.py").write_text(f"def pull():\n    return {value}\n")
        swarmscope.load_plugin(
            save("import numpy as np", "import numpy as np\nfrom my_model_forces import pull")
        )
        seen.add(plugins.digests["leaders"])
    assert len(seen) == 2


@pytest.mark.slow
def test_a_cached_numba_function_works_after_its_folder_was_moved(tmp_path):
    compiled = "import numba\n@numba.njit(cache=True)\ndef twice(x):\n    return 2 * x\n"
    (tmp_path / "a").mkdir()
    (tmp_path / "a/m.py").write_text(compiled + EXAMPLE.replace("0.3 *", "twice(0.15) *"))
    assert command("--plugin", "m.py", *RUN, cwd=tmp_path / "a").returncode == 0
    done = command("--plugin", "m.py", *RUN, cwd=(tmp_path / "a").rename(tmp_path / "b"))
    assert done.returncode == 0, done
