import numpy as np
import pytest
import shapely
from support import advance, start, start_preset
from threaded import same_bits_on_one_and_two_threads

from swarmscope.lab.scenario.events import Spawn
from swarmscope.models.core.errors import InputError
from swarmscope.models.line import turning_rule


@pytest.mark.parametrize("kernel", turning_rule.KERNELS)
@pytest.mark.parametrize("convention", ["scaled", "literal"])
def test_pair_sums_equal_a_plain_version(kernel, convention):
    values = {"kernel": kernel, "convention": convention, "zone_width": 0.4, "left_weight": 1.3}
    model = start("eftimie-agents", agents=80, submodel="M1", **values).model
    offset = (model.x - model.x[:, None] + 5) % 10 - 5
    ahead, same = offset * model.way[:, None] > 0, model.way == model.way[:, None]

    def weight(at):
        gap, width = np.abs(np.abs(offset) - at), 0.4 * at
        return {
            "gaussian": np.exp(-0.5 * (gap / width) ** 2) / np.sqrt(2 * np.pi * width**2),
            "uniform": (gap <= width) / (2 * width),
            "triangular": np.maximum(0, 1 - gap / width),
        }[kernel]

    pairs = np.where(ahead, 1, -1) * (weight(0.25) - 6 * weight(1) + 2 * weight(0.5) * (ahead != same))
    plain = (pairs * np.where(offset < 0, 1.3, 1) * (offset != 0)).sum(axis=1)
    assert model.signal_by_pairs() == pytest.approx(plain * (0.25 if convention == "scaled" else 1), abs=1e-5)


@pytest.mark.parametrize(("kernel", "width"), [("gaussian", 0.125), ("triangular", 1.0)])
@pytest.mark.parametrize("submodel", ["M2", "M5"])
def test_the_grid_agrees_with_pair_sums(kernel, width, submodel):
    model = start("eftimie-agents", kernel=kernel, zone_width=width, submodel=submodel, left_weight=1.2).model
    exact = model.signal_by_pairs()
    assert (
        np.std(model.signal_by_grid(turning_rule.gains(model.p, 1024, kernel)) - exact) < 0.01 * exact.std()
    )


@pytest.mark.parametrize(
    ("kernel", "typical", "worst"), [("gaussian", 0.02, 0.07), ("triangular", 0.07, 0.3)]
)
def test_in_a_formed_comb_the_grid_errs_no_more_than_the_manual_says(kernel, typical, worst):
    model = advance(start_preset("eftimie-agents/scaled-comb", kernel=kernel), 1500).model
    exact = model.signal_by_pairs()
    error = (model.signal_by_grid(turning_rule.gains(model.p, 1024, kernel)) - exact) / exact.std()
    assert np.sqrt(np.mean(error**2)) < typical and np.abs(error).max() < worst


def test_excursion_is_the_range_of_a_track_over_the_width_of_the_group():
    values = {"base_turning": 0.0, "social_turning": 0.0, "start_rightward": 1.0, "time_step": 1.0}
    run = start("eftimie-agents", **values)
    run.model.x[:] = np.linspace(8, 10, 500, endpoint=False)
    run.model.diagram.begin()
    advance(run, 310)  # three laps, and the first rows are forgotten
    assert run.model.excursion() == pytest.approx(299 * 0.1 / 2, rel=0.03)


def test_many_individuals_follow_the_densities():
    values = {"submodel": "M1", "repulsion": 0.5, "attraction": 1.6}
    field = start("eftimie", **values)
    profile = 1 + 0.6 * np.cos(2 * np.pi * field.model.grid.x / 5)
    field.model.state["densities"] = np.array([1.4 * profile, 0.6 * profile])
    crowd = start("eftimie-agents", agents=30_000, start_rightward=0.7, time_step=0.025, **values)
    places = (np.arange(30_000) + 0.5) / 30_000 * profile.sum()
    crowd.model.x[:] = np.interp(places, np.append(0, profile.cumsum()), np.linspace(0, 10, 501))
    density = advance(field, 50).model.density()  # later on, chance is amplified
    wave = np.average(np.exp(2j * np.pi * field.model.grid.x / 5), weights=density)
    assert abs(wave - 0.3) > 0.2
    assert np.exp(2j * np.pi * advance(crowd, 400).model.x / 5).mean() == pytest.approx(wave, abs=0.025)
    assert crowd.model.net_heading() == pytest.approx(field.model.net_heading(), abs=0.025)


def test_a_rate_too_high_for_the_step_is_refused_if_scaled_and_clipped_if_literal():
    values = {"base_turning": 1.1, "time_step": 1.0, "agents": 50}
    with pytest.raises(InputError, match="below 0.5"):
        start("eftimie-agents", **values)
    run = start("eftimie-agents", convention="literal", **values)
    before = run.model.way.copy()
    assert np.array_equal(advance(run, 1).model.way, -before)


def test_tracks_follow_a_sample_of_animals_and_those_added_later():
    run = advance(start("eftimie-agents", agents=1000), 20)
    run.edit(Spawn(shapely.Point(10, 3).buffer(0.5), 20))
    tracks = advance(run, 10).frame().space_time.tracks
    assert tracks.shape == (4, 300) and np.isfinite(tracks).sum(axis=1).tolist() == [250, 250, 250, 255]
    assert tracks[-1, :255] == pytest.approx(run.model.x[::4], abs=1e-5)
    assert run.model.x.min() >= 0 and run.model.x.max() < 10


def test_threads_change_no_bit():
    assert same_bits_on_one_and_two_threads(lambda: advance(start("eftimie-agents", kernel="uniform"), 5))
