import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import advance, start, start_preset

from swarmscope.lab.scenario.events import Add, Remove, Set
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.world import WorldObject
from swarmscope.models.locust.field_stability import cone_transforms, eigenvalues


def test_transforms_and_eigenvalues_have_their_known_values():
    plain, bearing = cone_transforms(1.0, np.array([0.0, 1, 2, 5]))
    assert plain / (np.pi / 3) == pytest.approx([1, 0.9272, 0.7335, 0.0770], abs=1e-4)
    assert bearing == pytest.approx([0, 0.2490, 0.4278, 0.3444], abs=1e-4)
    calm, drawn = start("locust-field", attraction=0.0).model, start("locust-field").model
    found = np.sort(eigenvalues(calm.p, np.array([0.2]), np.pi / 2)[0].real)
    assert found == pytest.approx([-5.424, -1.838, -1, 0], abs=1e-3)
    k = np.array([2 * np.pi / 50])
    assert eigenvalues(drawn.p, k, np.pi / 2).real.max() == pytest.approx(0.1034, abs=1e-4)
    assert eigenvalues(calm.p, k, 0.0).real.max() == pytest.approx(-0.0345, abs=1e-4)
    assert max(curve.y.max() for curve in calm.spectrum().curves) < 1e-9
    assert drawn.spectrum().curves[0].y.max() > 0.1


def test_sensing_equals_a_sum_over_neighbours():
    def fields(x, y):
        a, b = 2 * np.pi * x / 50, 2 * np.pi * y / 25
        return 1 + 0.5 * np.sin(a + 1) * np.cos(b), np.exp(1j * np.sin(a + b))

    model = start("locust-field", length=50.0, cells=40, rows=20, attraction_range=9.0).model
    density, heading = fields(model.grid.x, model.grid.y[:, None])
    model.state.update(densities=np.stack([density, density]) / 2, headings=np.stack([heading, heading]))
    steps = np.arange(-12.95, 13, 0.1)
    offset = steps + 1j * steps[:, None]
    density, heading = fields(model.grid.x[3] + offset.real, model.grid.y[18] + offset.imag)

    def total(reach, values):
        return 0.01 * (np.maximum(0, 1 - abs(offset) / reach) * density * values).sum()

    steering, crowd = model.sense()
    assert steering[18, 3] == pytest.approx(
        0.5 * total(13, heading) + 0.1 * total(9, offset / abs(offset)), rel=1e-4
    )
    assert crowd[18, 3] == pytest.approx(total(4, offset / abs(offset)), rel=1e-3)


@pytest.mark.parametrize("across", [True, False])
def test_small_waves_grow_at_the_predicted_rate(across):
    length, cells, rows = (10.0, 20, 100) if across else (50.0, 100, 1)
    values = {"time_step": 0.05, "start_noise": 0.0, "attraction": 0.1 * across}
    run = start("locust-field", length=length, cells=cells, rows=rows, **values)
    model = run.model
    wave = np.exp(2j * np.pi / 50 * (model.grid.y[:, None] if across else model.grid.x))
    model.state["densities"] *= 1 + 1e-6 * wave.real
    sizes = [abs((advance(run, steps).model.density() * wave).mean()) for steps in (400, 200)]
    # Along the march, upwinding and the finite step add a diffusion of their own.
    expected = 0.1034 if across else -0.0345 - 0.8 * 3 * 0.5 * (2 * np.pi / 50) ** 2 / 2
    assert np.log(sizes[1] / sizes[0]) / 10 == pytest.approx(expected, abs=0.004)


@settings(max_examples=15)
@given(st.integers(0, 999), st.floats(0, 10), st.floats(0, 10), st.floats(0, 1), st.floats(0, 1))
def test_mass_and_positivity_hold_from_any_headings(seed, alignment, attraction, start_rate, stop_rate):
    values = {
        "alignment": alignment,
        "attraction": attraction,
        "start_rate": start_rate,
        "stop_rate": stop_rate,
    }
    run = start("locust-field", length=30.0, cells=16, rows=9, start_noise=1.0, time_step=0.44, **values)
    model, mass = run.model, run.model.mass()
    model.state["headings"] = np.exp(1j * np.random.default_rng(seed).uniform(0, 7, (2, 9, 16)))
    assert advance(run, 20).model.mass() == pytest.approx(mass, rel=1e-12)
    assert model.state["densities"].min() >= 0 and abs(model.state["headings"]) == pytest.approx(1)


def test_food_makes_a_band_keep_its_shape():
    fed = advance(start_preset("locust-field/field-food", rows=1), 2000).model
    assert fed.band_depth() == pytest.approx(5.3, abs=0.3) and fed.mean_speed() == pytest.approx(
        0.62, abs=0.03
    )
    assert (
        advance(start_preset("locust-field/field-food", rows=1, food_effect=0.0), 500).model.band_depth() > 20
    )


def test_painted_food_is_eaten_refilled_and_erased():
    run, patch = start("locust-field", start_rate=0.0, start_noise=0.0), shapely.box(-37.5, 0, 37.5, 75)
    run.edit(Add(WorldObject("grass", "food", patch, {"amount": 0.5})))
    assert run.model.food_left() == pytest.approx(0.5 * 75**2)
    advance(run, 20).edit(Set({"speed": 2.0}))
    assert run.model.food_left() == pytest.approx(0.5 * 75**2 * np.exp(-0.3 * 0.05 * 5))
    run.edit(Add(WorldObject("more", "food", patch)))
    assert run.model.food_left() == pytest.approx(75**2)
    assert len(run.model.grass()[0].points) == 32 * 32
    run.edit(Remove("more"))
    run.edit(Remove("grass"))
    assert run.model.food_left() == 0 and not run.model.grass()


def test_a_step_that_would_empty_a_cell_is_refused_with_its_bound():
    with pytest.raises(InputError, match="0.552 s"):
        start("locust-field", time_step=0.6)
