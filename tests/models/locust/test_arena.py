"""The ring arena, its two switches, the band's profile, and the model on a loop."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import advance, start, start_preset

from swarmscope.models.locust.neighbour_sums import BLOCKING
from swarmscope.models.measures import switches


def test_locusts_fill_the_arena_and_anticlockwise_is_positive():
    run = start_preset("locust/arena-locked", agents=2000, stop_rate=0.0)
    model = run.model
    assert np.mean(np.hypot(*model.position.T) < 30) == pytest.approx(
        (30**2 - 17.5**2) / (40**2 - 17.5**2), abs=0.03
    )
    model.keep(np.abs(np.hypot(*model.position.T) - 29) < 5)
    model.agents["heading"] = model.position[:, ::-1] * [-1, 1] / np.hypot(*model.position.T)[:, None]
    assert advance(run, 1).model.circling() == pytest.approx(1 - np.exp(-0.25 / 60))


def test_only_a_passage_past_both_levels_is_a_switch():
    tally = switches.new_tally()
    for value in (0, 0.5, 0.1, -0.2, 0.4, -0.4, 0.2, -0.9, 0.31):
        switches.update(tally, value, -0.3, 0.3, 2.0)
    assert (switches.count(tally), switches.mean_stay(tally, 0), switches.mean_stay(tally, 1)) == (2, 6, 5)


@pytest.mark.parametrize("rear", [0.0, 1.0, 1.7])
def test_the_rear_weight_multiplies_the_blocking_from_behind(rear):
    model = start("locust", agents=200, rear_weight=rear).model
    offset = model.position[None] - model.position[:, None]
    gap = np.linalg.norm(offset, axis=2) + 1e9 * np.eye(200)
    terms = np.maximum(0, 1 - gap / 4) * np.einsum("id,ijd->ij", model.headings(), offset) / gap
    np.testing.assert_allclose(
        model._sums()[:, BLOCKING], np.where(terms < 0, rear * terms, terms).sum(axis=1), atol=1e-3
    )


@pytest.mark.parametrize("scheme", ["relax", "euler"])
def test_locusts_can_turn_in_their_pauses_only(scheme):
    run = start("locust", agents=200, walking_turn=0.0, scheme=scheme)
    before, moving = run.model.headings().copy(), run.model.agents["moving"].copy()
    assert np.array_equal(np.abs(advance(run, 1).model.headings() - before).max(axis=1) < 1e-9, moving)


def test_the_decay_length_of_an_exponential_band():
    model, rng = start("locust", agents=20_000, start_aligned=True).model, np.random.default_rng(1)
    model.position[:, 1] = -rng.exponential(35, 20_000)
    model.forget()
    assert model.decay_length() == pytest.approx(35, rel=0.03) and len(model.density_profile().curves) == 2


@given(st.integers(1, 40), st.floats(0, 60), st.integers(0, 99))
def test_a_step_on_the_loop_is_the_plain_one(count, sight, seed):
    run = start("czirok", agents=count, sight=sight, noise=0.0, seed=seed)
    x, u = run.model.x.copy(), run.model.velocities()[:, 0].copy()
    near = np.abs((x - x[:, None] + 45) % 90 - 45) <= sight
    mean, model = near @ u / near.sum(axis=1), advance(run, 1).model
    np.testing.assert_allclose(
        [model.x, model.velocities()[:, 0]], [(x + u) % 90, (mean + np.sign(mean)) / 2], atol=1e-9
    )


def test_fish_spread_evenly_over_time_leave_at_least_the_closed_form():
    food = [("food", shapely.box(0, 0, 10, 10).wkt)]
    model = advance(start("capelin", agents=100, box_size=10.0, objects=food), 20).model
    assert np.log(model.food()).mean() == pytest.approx(-0.2 * 100 * 5 / 100)
    assert np.exp(-1) < model.food_share() < 0.9
