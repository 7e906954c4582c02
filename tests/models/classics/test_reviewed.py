"""Followers, the herd, spacing and sorting, against closed forms and plain versions."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support import advance, start

from swarmscope.models.classics import follower_theory


def pull(d):
    return 0.5 * np.exp(-d / 10) - np.exp(-d / 0.5)


@pytest.mark.parametrize(("count", "friction"), [(4, 0.4), (5, 0.6), (7, 0.55)])
def test_a_mill_takes_its_predicted_radius_and_rate(count, friction):
    model = advance(
        start("followers", agents=count, friction=friction, start="near-steady", drive=0.05), 8000
    ).model
    gap = brentq(lambda d: pull(d) - friction**2 / (2 * np.cos(np.pi / count) ** 2) * d, 1.0, 50)
    assert (model.radius(), model.predicted_radius()) == pytest.approx(
        [gap / (2 * np.sin(np.pi / count))] * 2, rel=1e-4
    )
    assert (model.angular_speed(), model.centre_speed()) == pytest.approx(
        (friction * np.tan(np.pi / count), 0.05 / friction), rel=1e-4
    )


def test_a_constant_pull_gives_the_corrected_radius():
    values = {"attraction": 1.0, "attraction_range": np.inf, "repulsion": 0.0, "friction": 1.0}
    assert advance(start("followers", start="near-steady", **values), 4000).model.radius() == pytest.approx(
        1.5
    )


@pytest.mark.parametrize(("count", "growth"), [(6, -0.055), (12, 0.063)])
def test_the_mills_fastest_mode(count, growth):
    assert start("followers", agents=count).model.spectrum().curves[0].y.max() == pytest.approx(
        growth, abs=1e-3
    )


def test_a_file_passes_a_wobble_back_with_the_predicted_gain():
    run = advance(
        start("followers", agents=4, chain="open", friction=0.8, drive=0.1, start="near-steady"), 2000
    )
    slope, model, speeds = follower_theory.pull(run.model.p, run.model.gap())[1], run.model, []
    frequency = np.sqrt(slope - 0.32)
    for step in range(6000):
        model.agents["velocity"][-1, 0] += 1e-5 * np.sin(frequency * step * model.dt)
        speeds.append(advance(run, 1).model.velocities()[:, 0].copy())
    swing = np.ptp(speeds[3000:], axis=0)
    assert (swing[0] / swing[1], model.spectrum().curves[0].y.max()) == pytest.approx([1.06594] * 2, rel=1e-3)


def test_the_herds_rule_is_the_plain_one():
    run = start("gueron", agents=300, start_area=25.0, noise=0.0)
    x, expected = run.model.position.copy(), []
    for own, speed in zip(x, run.model.own_speed(), strict=True):
        offset = x - own
        d = np.hypot(*offset.T)
        ahead, behind = np.where(offset[:, 0] > 0, d, np.inf), np.where(offset[:, 0] < 0, d, np.inf).min()
        side = np.sign(offset[ahead.argmin(), 1])
        rules = {1: (0.7, -side), 3: (1, 0), 8: (1.3, side), np.inf: (0.7 if 3 <= behind < 8 else 1, 0)}
        pace, step = next(rule for edge, rule in rules.items() if ahead.min() <= edge)
        expected.append(own + 0.1 * speed * pace * np.array([1, 0.4 * step]))
    np.testing.assert_allclose(advance(run, 1).model.position, expected)


@pytest.mark.parametrize(("extra", "groups"), [(0.85, 1), (0.87, 2)])
def test_a_pair_parts_once_the_faster_ones_slow_pace_beats_the_others_fast_one(extra, groups):
    run = start("gueron", agents=2, extra=extra, noise=0.0)
    run.model.position[:] = [[2, 0], [0, 0]]
    assert advance(run, 10_000).model.groups() == groups


@pytest.mark.parametrize("repulsion", [5.0, 8.0])
def test_a_pair_and_a_row_rest_at_their_closed_forms(repulsion):
    assert advance(start("spacing", agents=2, repulsion=repulsion), 600).model.middle_gap() == pytest.approx(
        2 * np.log(repulsion), rel=1e-4
    )
    gap = 4 * np.arccosh(np.sqrt(repulsion) / 2)
    row = advance(start("spacing", agents=30, repulsion=repulsion, start_gap=gap), 3000).model
    assert (row.middle_gap(), row.predicted_gap()) == pytest.approx([gap] * 2, rel=0.005)


@pytest.mark.parametrize("trait", ["speed", "turning_rate", "repulsion_range", "orientation_width"])
def test_each_of_couzins_animals_moves_as_if_all_had_its_own_value(trait):
    mixed = start("couzin", agents=40, trait=trait, spread=0.4, turning_rate=400.0)
    values = getattr(mixed.model.p, trait) * (1 + 0.4 * mixed.model.nature())
    advance(mixed, 1)
    for row in range(0, 40, 3):
        alike = advance(start("couzin", agents=40, **{"turning_rate": 400.0, trait: values[row]}), 1)
        np.testing.assert_allclose(mixed.model.position[row], alike.model.position[row], atol=1e-12)
    assert not np.allclose(mixed.model.position, alike.model.position)
