"""Laws that users type."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import advance, start

from swarmscope.models.core.errors import InputError
from swarmscope.models.predator import formula, ring_theory

R = np.geomspace(1e-3, 50, 40)
LAWS = {
    "force_law": "tanh(4*(1 - r)) + 0.5",
    "flight_law": "exp(-r)",
    "chase_law": "1/(1 + r)",
    "appetite": 2.0,
}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-r^2", -(R**2)),
        ("2^-r^2 - 1/r/2", 2 ** -(R**2) - 0.5 / R),
        (
            " Min(R, 1e-1) × max(sqrt(r), abs(log(r))) − π·r² ",
            np.minimum(R, 0.1) * np.maximum(R**0.5, abs(np.log(R))) - np.pi * R**2,
        ),
        ("3", 3 + 0 * R),
    ],
)
def test_a_formula_means_what_it_does_on_paper(text, values):
    np.testing.assert_allclose(formula.parsed(text)(R), values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os').mkdir('ran')", "no meaning"),
        ("r.real", "no formula"),
        ("open(r)", "unknown function"),
        ("x + 1", "unknown symbol"),
        ("2r", "no formula"),
        ("0,5*r", "no formula"),
        ("r if r else r", "no formula"),
        ("min(r)", "two values"),
        ("9^9^9^9", "not finite"),
        ("sqrt(1 - r)", "not finite at r = 1"),
        ("-" * 50 + "r", "nested"),
        ("r+" * 200 + "r", "200 characters"),
    ],
)
def test_what_is_no_law_is_refused(text, words):
    with pytest.raises(InputError, match=f"force_law: .*{words}"):
        start("hunt", force_law=text)


@given(
    st.lists(st.sampled_from([*"r()+-*/^,. 2e", "exp", "min", "1e9", "not ", " for ", "true"]), max_size=14)
)
def test_any_text_is_a_finite_law_or_gets_a_message(parts):
    try:
        law = formula.parsed("".join(parts))
    except InputError as error:
        assert str(error)
    else:
        assert np.isfinite(law(R)).all()


@pytest.mark.parametrize(
    ("model", "typed"),
    [("hunt", {}), ("ring", {"flight_law": "0.2/r^2", "chase_law": "r^-3"})],
)
def test_the_models_own_laws_give_the_same_run_when_typed(model, typed):
    own, other = (
        advance(start(model, agents=80, **laws), 10).model for laws in ({}, {"force_law": "1/r - r", **typed})
    )
    np.testing.assert_allclose(other.position, own.position, atol=2e-4)


def test_radius_and_modes_agree_with_the_numerical_jacobian():
    model = start(
        "ring", agents=40, start="ring", start_noise=0.0, objects=[("predator", "POINT (0 0)")], **LAWS
    ).model
    bodies, radius = np.vstack([model.position, [[0, 0]]]), model.predicted_radius()
    assert radius == pytest.approx(1.969988, abs=1e-6) and np.abs(model.drift(bodies)).max() < 1e-8
    nudges = 1e-5 * np.eye(82).reshape(82, 41, 2)
    numerical = np.linalg.eigvals(
        [(model.drift(bodies + d) - model.drift(bodies - d)).ravel() / 2e-5 for d in nudges]
    )
    for mode in range(21):
        for rate in ring_theory.mode_rates(model.laws, 40, radius, mode):
            assert np.abs(numerical - rate).min() < 1e-5
    assert np.real(model.spectrum().spectra[0].rate[1:3]) == pytest.approx([-0.19295, -0.05361], abs=1e-5)


def test_without_a_predator_the_spectrum_has_none():
    thin, triangle = (
        start("ring", agents=120, objects=[], force_law=law).model for law in ("r - r^2", "r^0.5 - r^6")
    )
    assert (
        thin.predicted_radius() == pytest.approx(3 * np.pi / 16, abs=1e-6)
        and "is stable" in thin.spectrum().notes[0]
    )
    growth = triangle.spectrum().curves[0].y
    assert (growth.argmax(), growth.max()) == (3, pytest.approx(0.0795, abs=1e-4))


def test_an_uneven_annulus_has_its_predicted_density():
    model = advance(start("ring", agents=300, flight_law="0.3/r", chase_law="1", appetite=2.0), 300).model
    r = np.sort(model.distance())
    np.testing.assert_allclose(r**2 - 0.3 * r, (np.arange(300) + 0.5) / 300, atol=0.08)
    curve = model.radial_density().curves[1]
    assert curve.x[0] == pytest.approx(0.3) and np.trapezoid(
        2 * np.pi * curve.x * curve.y, curve.x
    ) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(("target", "side"), [("nearest", -1), ("largest-group", 1)])
def test_a_predator_can_prefer_the_larger_group(target, side):
    run = start("hunt", target=target, objects=[("predator", "POINT (0 0)")])
    run.model.position[:] *= 0.5
    run.model.position[:, 0] += np.where(np.arange(200) < 150, 4, -3)
    assert np.sign(advance(run, 3).model.predators.position[0, 0]) == side
