"""`Simulation`, against `simulate` and the command line."""

import signal
import threading

import numpy as np
import pandas
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import movie_frames

import swarmscope
from swarmscope import InputError, Simulation


def same(first, second):
    return first.keys() == second.keys() and all(
        np.array_equal(first[key], second[key], equal_nan=first[key].dtype.kind == "f") for key in first
    )


def hunt():
    return Simulation("hunt/fear-wave", parameters={"contagion": 1.0, "agents": 60}, seed=5)


def test_stepping_gives_what_simulate_gives():
    run = hunt().step(7).step(time=0.1)
    result = swarmscope.simulate(
        "hunt/fear-wave", parameters={"contagion": 1.0, "agents": 60}, seed=5, steps=run.steps
    )
    assert run.steps > 7 and same(run.state, result.final) and same(run.metrics, result.metrics)
    assert (
        pandas.DataFrame(run.metrics).equals(result.metrics.to_pandas())
        and len(run.metrics["step"]) == run.steps + 1
    )


def test_an_edited_run_replays_in_the_command(cli, tmp_path):
    run = hunt().step(30)
    run.set(contagion=0.5)
    pillar = run.add("obstacle", shapely.box(0.2, 0.2, 0.6, 0.6))
    run.step(5).set({f"{pillar}.x": 1 / 3}, contagion=0.7)
    run.add("agents", "POINT (1 1)", count=4)
    run.step(5).remove(pillar)
    (tmp_path / "a.toml").write_text(run.step(3).scenario, encoding="utf-8")
    assert cli("run", "a.toml", "--out", "out").code == 0
    final = dict(np.load(tmp_path / "out/final.npz"))
    assert final.pop("format") == 1 and same(final, run.state) and "fear" in final


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["step", "set", "add", "predator", "remove", "rewind", "fork", "agents"]),
            st.floats(0, 1),
        ),
        max_size=10,
    )
)
def test_any_history_replays(actions):
    run = Simulation("vicsek", parameters={"agents": 30})
    for action, x in actions:
        if action == "step":
            run.step(int(25 * x))
        elif action == "set":
            run.set(noise=np.float64(x))
        elif action == "add":
            run.add("obstacle", shapely.Point(5 * x, 2).buffer(0.3, 2))
        elif action == "predator":
            run.add("predator", np.array([x, 1]))
        elif action == "agents":
            run.add("agents", (1, 3 * x), count=2)
        elif action == "remove" and run.objects:
            run.remove(next(iter(run.objects)))
        elif action == "rewind":
            run.rewind(int(x * run.steps))
        elif action == "fork":
            run = run.fork()
    result = swarmscope.simulate(run.scenario)
    assert same(run.state, result.final) and same(run.metrics, result.metrics)


def test_a_rewind_repeats_the_past_until_an_edit_and_a_fork_is_on_its_own():
    run = hunt().step(20)
    middle, twin = run.state, run.fork()
    run.step(3).add("predator", (0, 0))
    end = run.step(20).state
    assert same(run.rewind(-23).state, middle) and run.metrics["step"][-1] == 20
    assert same(run.step(23).state, end) and same(twin.state, middle)
    run.rewind(20).set(contagion=1.0)
    assert same(run.step(23).state, twin.step(23).state) and not same(run.state, end)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda run: run.set(contagon=1), "did you mean 'contagion'"),
        (lambda run: run.set(contagion=0.2, agents=5), "rewind"),
        (lambda run: run.set({"predator-1.x": 1}, contagion=-1), "out of range"),
        (lambda run: run.set({"predatr-1.x": 1}), "did you mean 'predator-1'"),
        (lambda run: run.add("obstacel", "POINT (0 0)"), "did you mean 'obstacle'"),
        (lambda run: run.add("obstacle", "POINT (0 0)"), "must be a POLYGON"),
        (lambda run: run.add("obstacle", 3), "a shape is"),
        (lambda run: run.add("predator", (np.nan, 0)), "finite"),
        (lambda run: run.add("predator", (0, 0), id="predator-1"), "already"),
        (lambda run: run.add("agents", (0, 0), cuont=3), "did you mean 'count'"),
        (lambda run: run.remove("predator"), "did you mean 'predator-1'"),
        (lambda run: run.step(-1), "out of range"),
        (lambda run: run.step(1.5), "whole number"),
        (lambda run: run.step(tmie=1), "did you mean 'time'"),
        (lambda run: run.rewind(99), "out of range"),
        (lambda run: run.figure(plot="survivers"), "did you mean 'survivors'"),
        (lambda run: run.figure("a.jpg"), ".pdf"),
        (lambda run: run.figure(theme="ligth"), "did you mean 'light'"),
        (lambda run: run.record(size=(3, 3)), "out of range"),
        (lambda run: Simulation("hunt/fear-wav"), "did you mean 'hunt/fear-wave'"),
        (lambda run: Simulation("hunt", contagion=1), "parameters="),
        (lambda run: swarmscope.presets("crwd"), "did you mean 'crowd'"),
        (lambda run: swarmscope.sweep(run, {"contagon": [1]}), "did you mean 'contagion'"),
    ],
)
def test_a_wrong_argument_is_named_and_changes_nothing(call, words):
    run = hunt().step(4)
    state, scenario = run.state, run.scenario
    with pytest.raises(InputError) as raised:
        call(run)
    assert words in str(raised.value) and same(run.state, state) and run.scenario == scenario


@pytest.mark.parametrize("name", ["hunt/fear-wave", "crowd/scare-at-door", "density/plateau"])
def test_arrays_handed_out_cannot_corrupt_a_run(name):
    run = Simulation(name).step(2)
    twin = run.fork()
    for array in [*run.state.values(), *run.metrics.values()]:
        array[...] = 0
    assert same(run.step(2).state, twin.step(2).state) and same(run.metrics, twin.metrics)


def test_an_interrupt_leaves_a_run_that_replays():
    run = Simulation("vicsek", parameters={"agents": 30}).step(1)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        run.step(10**6)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert same(run.step(2).state, swarmscope.simulate(run).final)


def test_a_finished_run_says_so():
    run = Simulation("crowd/real-doorway", parameters={"agents": 2}).step(10**5)
    assert run.finished and run.steps < 10**5
    with pytest.warns(UserWarning, match="at its end"):
        run.step()


def test_values_reach_frames_and_exported_trajectories(cli, tmp_path):
    result = swarmscope.simulate("hunt/fear-wave", parameters={"agents": 40}, steps=120, every=120)
    assert (
        cli(
            "run",
            "hunt/fear-wave",
            "--set",
            "agents=40",
            "--steps",
            120,
            "--out",
            "a",
            "--trajectories",
            "--every",
            60,
        ).code
        == 0
    )
    assert cli("convert", "a/trajectories.h5", "--out", "a.csv").code == 0
    tracks, table = (
        swarmscope.read_tracks(tmp_path / "a/trajectories.h5"),
        pandas.read_csv(tmp_path / "a.csv"),
    )
    fear = result.frames[-1]["fear"]
    assert np.ptp(fear) > 0 and np.array_equal(tracks["fear"][tracks["frame"] == 2], fear)
    np.testing.assert_allclose(table[table.frame == 2].fear, fear)
    tracks["x"][:] = 0
    assert np.array_equal(
        swarmscope.read_tracks(tmp_path / "a/trajectories.h5")["x"],
        swarmscope.read_tracks(tmp_path / "a.csv")["x"],
    )


def test_tracks_keep_their_names_and_ask_in_pythons_words(tmp_path):
    path = tmp_path / "fish.csv"
    path.write_text(
        "who,frame,a,b\n" + "".join(f"<{n}>,{k},{k / 10},{y}\n" for k in range(9) for y, n in enumerate("AB"))
    )
    with pytest.raises(InputError, match="columns="):
        swarmscope.read_tracks(path)
    tracks = swarmscope.read_tracks(str(path), unit="cm", fps=10, columns={"id": "who", "x": "a", "y": 4})
    last = tracks.to_pandas().iloc[-1]
    assert (last["id"], last["time"], last["x"], last["y"]) == ("<B>", 0.8, 0.008, 0.01)
    assert "&lt;B&gt;" in tracks._repr_html_() and (tracks.unit, tracks.fps) == ("m", 10)


def test_presets_are_names_with_a_table():
    names = swarmscope.presets("Hunt")
    assert "hunt/fear-wave" in names and len(names) < len(swarmscope.presets())
    assert list(names.to_pandas()["name"]) == names


@pytest.mark.slow
def test_a_sweep_on_a_users_client_equals_single_runs_and_leaves_it_open(tmp_path):
    from distributed import Client

    asked = {"parameters": {"agents": 30}, "steps": 20}
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        table = swarmscope.sweep(
            "vicsek", {"noise": np.array([0.1, 0.9])}, seeds=2, client=client, out=tmp_path / "s", **asked
        )
        assert client.submit(abs, -1).result() == 1
    for noise, seed, order in zip(table["noise"], table["seed"], table["polarisation"], strict=True):
        single = swarmscope.simulate("vicsek", parameters={"agents": 30, "noise": noise}, steps=20, seed=seed)
        assert order == single.metrics["polarisation"][-1]
    assert list(table) == list(pandas.read_csv(tmp_path / "s/results.csv")) and len(table["seed"]) == 4


@pytest.mark.slow
def test_a_script_without_a_main_guard_sweeps_its_own_class_and_films_it(tmp_path):
    import subprocess
    import sys

    from support import ROOT, environment

    (tmp_path / "a.py").write_text(
        (ROOT / "examples/ants.py").read_text()
        + "import swarmscope\nprint(len(swarmscope.sweep('ants', {'fading': [0, 1]}, steps=3, workers=1)['seed']))\n"
        + "swarmscope.Simulation(Ants).step(20).record('a.mp4', size=(320, 240))\n"
    )
    done = subprocess.run(
        [sys.executable, "a.py"], cwd=tmp_path, env=environment(), capture_output=True, text=True, timeout=200
    )
    assert done.stdout == "2\n" and len(movie_frames(tmp_path / "a.mp4")) == 11, done
