"""Whole fits of simulated tracks."""

import numpy as np
import pytest
from fits import posed, write_run
from support import shared

import swarmscope
from swarmscope.lab.fitting.simulating import Job, simulate


class Mayflies(swarmscope.Swarm):
    """They are born and die, and the model breaks down when they are too fast."""

    name = "mayflies"
    parameters = (
        swarmscope.Parameter("agents", 40, 0, 1000, live=False),
        swarmscope.Parameter("speed", 0.1, 0.0, 1.0),
        swarmscope.Parameter("turnover", 0.02, 0.0, 1.0),
    )

    def start_positions(self, count, rng):
        return rng.uniform(-5, 5, (count, 2))

    def move(self):
        if self.p.speed > 0.4:
            raise ValueError("too fast <b>")
        self.agents["position"] += self.p.speed * self.agents["heading"]
        self.keep(self.uniform(0) > self.p.turnover)
        rng = self.rng()
        self.append(self.start_positions(rng.poisson(40 * self.p.turnover), rng), rng)


def holds(fit, **truth):
    """Within two of the interval's half widths, so that a right fit passes with any seed; and narrowly."""
    for key, value in truth.items():
        found = fit.parameters[key]
        width = found["high"] - found["low"]
        assert abs(found["estimate"] - value) < width < 0.4 * np.ptp(found["range"]), (key, found)
    return True


def test_hidden_values_are_recovered_and_an_idle_one_is_called_so(tmp_path):
    path = write_run(tmp_path / "a.csv", "vicsek", 80, lose=0.05, swap=4, agents=40, noise=1.3, speed=0.21)
    free = {"noise": (0.5, 4), "speed": (0.02, 0.5), "flee_range": (0, 8)}
    fit = swarmscope.fit(path, "vicsek", free, runs=100, workers=1)
    assert holds(fit, noise=1.3, speed=0.21) and fit.verdict == "good"
    assert [item["status"] for item in fit.parameters.values()] == [
        "determined",
        "determined",
        "not determined",
    ]
    assert swarmscope.simulate(fit.scenario).final["position"].shape == (40, 2)


@pytest.mark.slow
def test_a_value_beyond_its_range_is_at_the_edge(tmp_path):
    path = write_run(tmp_path / "a.csv", "vicsek", 60, agents=40, noise=3.0, speed=0.2)
    fit = swarmscope.fit(path, "vicsek", {"noise": (0.5, 2.5)}, parameters={"speed": 0.2}, runs=60, workers=1)
    assert (
        fit.parameters["noise"]["status"] == "at the edge of its range"
        and fit.parameters["noise"]["high"] == 2.5
    )


@pytest.mark.slow
def test_the_wrong_model_is_a_poor_fit_and_ranks_last(tmp_path):
    path = write_run(tmp_path / "a.csv", "couzin", 80, skip=100, agents=30, speed=2.5)
    free = {"couzin:speed": (1, 5), "vicsek:speed": (0.05, 1), "vicsek:noise": (0, 2)}
    fit = swarmscope.fit(path, ["vicsek", "couzin"], free, runs=60, workers=1)
    best, worst = fit.summary["ranking"]
    assert (best["model"], best["verdict"], worst["verdict"]) == ("couzin", "good", "poor")
    assert best["miss"] < worst["miss"] and holds(fit, speed=2.5) and " fails " in worst["findings"][1]


@pytest.mark.slow
def test_a_crowd_is_recovered(tmp_path):
    path = write_run(tmp_path / "a.csv", "crowd", 160, agents=40, desired_speed=1.1)
    fit = swarmscope.fit(path, "crowd", {"desired_speed": (0.6, 2)}, runs=60, workers=1)
    assert holds(fit, desired_speed=1.1) and {"flow", "density"} <= fit.summary["measures"].keys()


@pytest.mark.slow
def test_a_users_model_with_births_and_deaths_is_fitted_and_its_failures_are_shown(tmp_path):
    swarmscope.simulate(Mayflies, steps=1)
    path = write_run(tmp_path / "a.csv", "mayflies", 200, speed=0.15, turnover=0.03)
    fit = swarmscope.fit(path, Mayflies, {"speed": (0.05, 0.6), "turnover": (0, 0.1)}, runs=80, workers=1)
    assert holds(fit, speed=0.15, turnover=0.03)
    assert fit.summary["failed"] >= 5 and f"{fit.summary['failed']} of 80 runs failed" in repr(fit)
    assert "too fast &lt;b&gt;" in fit._repr_html_() and fit._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(swarmscope.RunError, match="18 of 18 runs failed.*too fast"):
        swarmscope.fit(path, Mayflies, {"speed": (0.5, 0.6)}, runs=24, workers=1)


@pytest.mark.slow
def test_real_counterflow_gets_an_exit_at_each_end():
    problem = posed(
        shared("pedestrians/bi_corr_400_b_03.txt"), "crowd/real-corridor", {"desired_speed": (0.5, 2)}
    )
    assert len(problem.setup.staged(problem.scenario, {})[0].world.of_kind("exit")) == 2
    run = simulate(problem.scenario, problem.setup, Job(0, {"desired_speed": 1.34})).seen[0].summaries
    for name in ("count: mean", "polarisation: mean"):
        assert run[name] == pytest.approx(problem.target.summaries[name], abs=0.2)
