"""What users' models can have: births, species, text, shared state and fields; and the slips that they make."""

import random
import warnings

import h5py
import numpy as np
import pytest
import shapely
from support import ROOT

import swarmscope
from swarmscope import Field, InputError, Parameter, RunError, Simulation, Swarm

pytestmark = pytest.mark.usefixtures("nothing_stays_loaded")
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))


class Still(Swarm):
    name = "still"
    parameters = (Parameter("agents", 4, 0, 100, live=False),)

    def start_positions(self, count, rng):
        return np.column_stack([np.arange(count) + 0.3, np.full(count, 0.2)])

    def move(self):
        pass


def model(**members):
    return type("Made", (Still,), {"__module__": __name__, **members})


def example(name):
    return swarmscope.load_plugin(ROOT / "examples" / f"{name}.py")[0]


def same(first, second):
    return first.keys() == second.keys() and all(np.array_equal(first[key], second[key]) for key in first)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_short_and_survives_rewind_and_resume_among_objects(cli, tmp_path, path):
    assert len(path.read_text(encoding="utf-8").splitlines()) < 60
    run = Simulation(example(path.stem), parameters={"agents": 100})
    run.add("obstacle", shapely.box(3, -2, 5, 9)), run.add("predator", (20, 20))
    end = run.step(70).state
    assert same(run.rewind(37).step(33).state, end)
    (tmp_path / "a.toml").write_text(run.scenario, encoding="utf-8")
    for steps in (40, 70):
        assert (
            cli(
                "--plugin",
                path,
                "run",
                "a.toml",
                "--out",
                "out",
                "--steps",
                steps,
                "--resume",
                "--trajectories",
            ).code
            == 0
        )
    final = dict(np.load(tmp_path / "out/final.npz"))
    assert final.pop("format") and same(final, end)
    tracks = swarmscope.read_tracks(tmp_path / "out/trajectories.h5")
    for name in end.keys() & {"task", "species", "energy"}:
        assert np.array_equal(tracks[name][tracks["frame"] == 70], end[name])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_each_example_shows_its_pattern_and_loses_it_without_its_rule(seed):
    def metrics(name, steps, **parameters):
        return swarmscope.simulate(example(name), parameters=parameters, steps=steps, seed=seed).metrics

    order = [metrics("starlings", 400, heeded=k, agents=150)["alignment"][200:].mean() for k in (7, 0)]
    assert order[0] > 0.9 > 0.2 > order[1]
    food = [metrics("ants", 700, following=following)["delivered"][-1] for following in (0.5, 0)]
    assert food[0] > 3 * food[1]
    both, hungry = metrics("foxes_and_hares", 700), metrics("foxes_and_hares", 60, meal=0)
    hares, foxes = both["hares"] - both["hares"].mean(), both["foxes"] - both["foxes"].mean()
    assert both["foxes"].min() > 0 and hungry["foxes"][-1] == 0
    assert hares[:-80] @ foxes[80:] > 0 > hares[80:] @ foxes[:-80]  # the foxes follow the hares


def test_births_and_deaths_keep_traits_and_never_reuse_an_id():
    def new_agents(self, position, rng):
        return Still.new_agents(self, position, rng) | {
            "kind": np.full(len(position), "egg"),
            "size": position[:, 0],
        }

    def move(self):
        animals = self.agents
        self.breed([1, 1], kind="caterpillar")
        self.die(animals["id"] == 5)
        self.spawn([[9, 9]])
        animals["kind"][0] = "größerer Falter"

    state = Simulation(model(new_agents=new_agents, move=move)).step().state
    assert state["id"].tolist() == [0, 1, 2, 3, 4, 6] and state["size"].tolist() == [
        0.3,
        1.3,
        2.3,
        3.3,
        1.3,
        9,
    ]
    assert state["kind"].tolist() == ["größerer Falter", "egg", "egg", "egg", "caterpillar", "egg"]


def test_a_population_past_its_limit_stops_with_the_run_intact():
    run = Simulation(model(move=lambda self: self.breed(np.arange(self.count))))
    with pytest.raises(RunError, match="128 animals, over the limit of 100"):
        run.step(9)
    assert run.steps == 4 and len(run.state["id"]) == 64


def test_shared_numbers_text_and_arrays_come_back_from_a_checkpoint(cli, tmp_path):
    from swarmscope.lab.output.checkpoint import load_progress

    def move(self):
        self.shared["n"] += 0.5
        self.shared["season"] += "é"
        self.shared["log"] = np.append(self.shared["log"], self.steps)

    run = (
        Simulation(model(move=move, shared={"n": 0, "season": "", "log": np.zeros(0)}))
        .step(20)
        .rewind(17)
        .step(1)
    )
    assert (run.state["n"], run.state["season"], len(run.state["log"])) == (9, "é" * 18, 18)
    for steps in (0, 2, 3):
        assert cli("run", "still", "--out", "out", "--steps", steps, "--resume").code == 0
    assert load_progress(tmp_path / "out/checkpoint.h5").checkpoint.arrays["shared.season"] == "ééé"


@pytest.mark.parametrize("diffusion", [0.01, 0.4])
def test_a_field_spreads_and_fades_as_the_equation_says(cli, tmp_path, diffusion):
    def move(self):
        self.smell.spread(diffusion), self.smell.fade(0.1)

    def start(self):
        Swarm.start(self)
        self.smell = 1 + np.cos(2 * np.pi * self.smell.points[..., 0] / 20)

    made = model(smell=Field("Smell", cells=80), torus=(0, 0, 20, 10), move=move, start=start)
    state = Simulation(made).step(10).state
    exact = np.exp(-1) * (
        1 + np.exp(-diffusion * (np.pi / 10) ** 2 * 10) * np.cos(np.pi * state["grid_x"] / 10)
    )
    np.testing.assert_allclose(state["smell"], np.broadcast_to(exact, (40, 80)), atol=2e-4)
    assert cli("run", "still", "--out", "out", "--steps", 10, "--fields").code == 0
    with h5py.File(tmp_path / "out/fields.h5") as file:
        np.testing.assert_allclose(file["smell"][-1], state["smell"], rtol=1e-6)


def test_a_field_keeps_what_is_added_reads_a_plane_exactly_and_stops_at_a_wall():
    def move(self):
        self.smell.add(0.5), self.smell.spread(1.0)
        self.shared["total"] = self.smell.total()
        self.hill = self.hill.points @ [2, -3]
        self.agents |= {"height": self.hill.at(), "slope": self.hill.slope()}

    fields = {name: Field(name, cells=50, box=(-1, -2, 9, 2)) for name in ("smell", "hill")}
    run = Simulation(model(move=move, **fields))
    run.add("obstacle", "LINESTRING (6 -5, 6 5)")
    state = run.step(30).state
    assert state["total"] == pytest.approx(60) and state["smell"][:, state["grid_x"] < 6].min() > 0.1
    assert not state["smell"][:, state["grid_x"] > 6].any()
    np.testing.assert_allclose(state["height"], state["position"] @ [2, -3], atol=1e-12)
    np.testing.assert_allclose(state["slope"], [[2, -3]] * 4)


def _counts(self):
    self.clock = getattr(self, "clock", 0) + 1


def _jitters(self):
    self.agents["position"] += np.random.normal(size=(self.count, 2))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"move": _counts}, 'self.shared["clock"]'),
        ({"move": lambda self: self.log.append(1), "log": []}, 'self.shared["log"]'),
        ({"move": lambda self: self.gen.random() and None, "gen": np.random.default_rng(1)}, "self.gen"),
        ({"move": _jitters}, "np.random.normal does not follow the run's seed"),
        ({"move": lambda self: _jitters(self)}, "self.normal(k)"),
        ({"move": lambda self: np.random.default_rng() and None}, "np.random.default_rng"),
        ({"move": lambda self: random.random() and None}, "random.random"),
        ({"step": lambda self: self.move()}, "super().step()"),
        ({"new_agent": lambda self, position, rng: {}}, "did you mean new_agents"),
    ],
)
def test_a_slip_that_spoils_replay_is_noted_once_with_its_fix(members, words):
    with pytest.warns(UserWarning) as notes:
        run = Simulation(model(**members)).step(3)
    assert len(notes) == 1 and words in str(notes[0].message) and words in run._timeline.run.frame().notice


def test_sound_code_gets_no_note():
    def move(self):
        self.position += (
            np.random.default_rng([self.seed, self.steps]).random((self.count, 2)) + self.rng(1).random()
        )

    with warnings.catch_warnings(action="error", category=UserWarning):
        assert (
            Simulation(model(move=move, step=lambda self: Swarm.step(self))).step(2).state["position"].min()
            > 0.3
        )


@pytest.mark.parametrize(
    ("members", "error", "words"),
    [
        ({"step": lambda self: None}, InputError, "Put its work in move(self)"),
        ({"step": lambda self: None, "move": Swarm.move}, InputError, "rename its step to move"),
        ({"__init__": lambda self: None}, InputError, "must not replace __init__"),
        ({"shared": {"log": []}}, InputError, "a number, a text or a NumPy array, not a list"),
        ({"glyphs": {"a": "disk"}}, InputError, "did you mean 'disc'"),
        (
            {
                "glyphs": {"a": "disc"},
                "new_agents": lambda s, p, r: Still.new_agents(s, p, r) | {"species": "b"},
            },
            RunError,
            "unknown species 'b'",
        ),
        ({"glyphs": {"a": "disc"}}, InputError, 'a "species"'),
        (
            {"new_agents": lambda s, p, r: Still.new_agents(s, p, r) | {"tag": "b" * 41}},
            RunError,
            "40 letters",
        ),
        ({"smell": Field("Smell")}, InputError, "needs box="),
        ({"move": lambda self: self.breed([0], headnig=0)}, ValueError, "did you mean 'heading'"),
        ({"move": lambda self: self.die(np.ones(3, bool))}, ValueError, "after any births and deaths"),
    ],
)
def test_a_mistake_names_its_fix(members, error, words):
    with pytest.raises(error) as raised:
        Simulation(model(**members)).step()
    assert words in str(raised.value)
