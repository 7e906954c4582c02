"""Spectra and steady states as data."""

import numpy as np
import pandas as pd
import pytest

import swarmscope
from swarmscope.models.registry import families, model_named


@pytest.mark.parametrize("name", [name for name in families() if model_named(name).has_spectrum()])
def test_the_tables_hold_what_the_window_charts(cli, tmp_path, name):
    assert cli("stability", name, "--out", "out").code == 0
    spectra, states = (pd.read_csv(tmp_path / "out" / table) for table in ("stability.csv", "states.csv"))
    assert list(spectra) == ["state", "direction", "mode", "wavenumber", "growth", "frequency"]
    assert np.isfinite(spectra[["growth", "frequency"]]).all(axis=None) and set(spectra.state) == set(
        states.state
    )
    np.testing.assert_allclose(swarmscope.stability(name)[0]["growth"], spectra.growth, atol=1e-12)
    assert cli("stability", name, "--out", "out").code == 0


def test_a_travelling_wave_has_its_frequency():
    table = pd.DataFrame(swarmscope.stability("eftimie/travelling-pulse")[0]).set_index(["state", "mode"])
    assert tuple(table.loc[("u+ = 1.6182", 2), ["growth", "frequency"]]) == pytest.approx(
        (0.0732, -0.1090), abs=1e-4
    )


def test_the_uniform_states_fold_and_tip_where_the_closed_form_says(cli, tmp_path):
    values = "alignment=1.885,1.893,3.395,3.405"
    settings = [part for value in ("submodel=M1", "repulsion=0", "attraction=0") for part in ("--set", value)]
    assert cli("stability", "eftimie", "--vary", values, *settings, "--out", "out").code == 0
    states = pd.read_csv(tmp_path / "out/states.csv")
    assert states.groupby("alignment").size().tolist() == [1, 5, 5, 3]
    assert (states[states.level == 0].verdict == "unstable as a whole").tolist() == [
        False,
        False,
        False,
        True,
    ]


def test_a_longer_range_of_attraction_makes_fewer_groups():
    states = pd.DataFrame(
        swarmscope.stability("eftimie/stationary-plateau", vary={"attraction_distance": [0.75, 1, 1.5, 2]})[1]
    )
    even = states[states.level == 0]
    assert even["mode"].tolist() == [4, 3, 2, 1]
    assert even.growth.tolist() == pytest.approx([0.2325, 0.2054, 0.1636, 0.1025], abs=1e-3)


def test_refusals_leave_users_files_alone(cli, tmp_path):
    assert cli("stability", "vicsek", "--out", "a").refused("vicsek has no analysis", "kinetic")
    assert cli("stability", "density", "--vary", "growth=0:1:2", "--vary", "drift=0,1", "--out", "a").refused(
        "only one"
    )
    assert not (tmp_path / "a").exists()
    (tmp_path / "states.csv").write_text("mine")
    assert cli("stability", "density", "--out", ".").refused("states.csv", "did not write")
    assert cli("run", "density", "--steps", 1, "--out", "run").code == 0
    assert cli("stability", "density", "--out", "run").refused("summary.json")


@pytest.mark.slow
def test_a_figure_holds_the_same_states_and_growth_rates(cli, tmp_path):
    name, vary = "eftimie/travelling-pulse", ("--vary", "alignment=0:5:6")
    assert cli("stability", name, *vary, "--out", "out").code == 0
    assert cli("figure", name, "--stability", *vary, "--out", "states.svg").code == 0
    states, drawn = pd.read_csv(tmp_path / "out/states.csv"), pd.read_csv(tmp_path / "states-curves.csv")
    assert sorted(map(tuple, drawn.values)) == sorted(
        zip(states.verdict, states.alignment, states.level, strict=True)
    )
    assert cli("figure", name, "--stability", "--out", "rates.svg").code == 0
    assert "Growth rate" in (tmp_path / "rates.svg").read_text(encoding="utf-8")
    assert cli("figure", name, *vary, "--out", "no.svg").refused("--stability")
    assert cli("figure", name, "--stability", "--at", "1", "--out", "no.svg").refused("--at")
    assert cli("figure", name, "--stability", "--vary", "submodel=M1,M2", "--out", "no.svg").refused("number")
