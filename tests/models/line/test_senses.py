"""Users' own senses on the line, and Kolpas' switching."""

import numpy as np
import pytest
from support import advance, same_bits, start, start_preset

from swarmscope.models.line import turning_rule

AS_M1 = {"submodel": "own", "aligning_ahead_same": 0.0, "aligning_behind_opposite": 0.0}


@pytest.mark.parametrize("model", ["eftimie", "eftimie-lattice", "eftimie-agents", "kolpas"])
def test_the_entries_of_m1_give_its_bits(model):
    m1, own, m2 = (
        advance(start(model, **values, **({"start_length": 1.2} if model == "kolpas" else {})), 60)
        for values in ({"submodel": "M1"}, AS_M1, {})
    )
    assert same_bits(m1, own) and not same_bits(m1, m2)


def test_repulsion_at_contact_moves_the_fastest_wave():
    model = start_preset(
        "eftimie/stationary-plateau", attraction_distance=2.0, repulsion_shape="contact"
    ).model
    growth = next(item for item in model.spectrum().spectra if item.level == 0).rate.real
    assert (growth.argmax(), growth.max()) == (6, pytest.approx(0.1224, abs=2e-3))


@pytest.mark.parametrize("values", [{"cut_off": 1.0}, {"repulsion_shape": "contact"}])
def test_individuals_sum_the_same_kernels(values):
    model = start(
        "eftimie-agents", agents=2, convention="literal", submodel="M3", alignment=0.0, **values
    ).model
    model.way[:] = 1
    for gap in (0.05, 0.24, 0.3, 0.9, 1.2):
        model.x[:] = 1, 1 + gap
        near, _, far = turning_rule.kernels(model.p, np.array([gap]), "gaussian")[:, 0]
        assert model.signal_by_pairs()[0] == pytest.approx(near - 6 * far, abs=1e-9)
    assert (far == 0) == ("cut_off" in values)


@pytest.mark.slow
def test_stick_and_slip_has_two_wells_and_switches_between_them():
    both, one = (
        advance(start_preset("kolpas/stick-slip", own_heading=False, **values), 30_000).model
        for values in ({}, {"alignment_zone": 0.1})
    )
    assert both.switches() > 10 and one.switches() <= 1
    assert (both.resting_stay() + both.moving_stay()) * both.switches() / 2 == pytest.approx(30_000, rel=0.1)
    rest, between, travel = np.interp(
        [0.93, 1.02, 1.05], *(getattr(both.spacing_wells().curves[0], axis) for axis in "xy")
    )
    assert between > max(rest, travel)
