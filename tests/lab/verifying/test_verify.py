import pytest
from scipy.stats import binomtest

from swarmscope.lab.verifying.verdict import wilson_interval

ORDER = """format = 1
model = "vicsek"
steps = 150
[parameters]
agents = 60
noise = 0.3
speed = 0.3
[expect]
seeds = 2
[[expect.checks]]
metric = "polarisation"
min = 0.9
"""


@pytest.fixture
def verify(cli, tmp_path):
    def call(text, control=""):
        (tmp_path / "a.toml").write_text(
            text + f"[[expect.controls]]\nset = {{ {control} }}\n" * bool(control)
        )
        return cli("verify", "a.toml")

    return call


def test_a_control_must_fail(verify, cli):
    good = verify(ORDER, "noise = 6.0")
    assert (
        good.code == 0
        and "control noise = 6.0 fails, as it should" in good.out
        and "2/2 seeds (34–100 %)" in good.out
    )
    assert "set = { noise = 6.0 }" in cli("show", "a.toml").out
    idle = verify(ORDER, "noise = 0.2")
    assert idle.code == 1 and "the checks hold on 2 of its seeds" in idle.out
    assert verify(ORDER, "nois = 6.0").refused("expect.controls #1", "did you mean 'noise'")


def test_checks_that_hold_at_the_start_fail_a_preset_with_controls_and_are_noted_in_any_other(verify):
    trivial = ORDER.replace('"polarisation"\nmin = 0.9', '"animals"\nmin = 60')
    strict, plain = verify(trivial, "agents = 5"), verify(trivial)
    assert (strict.code, plain.code) == (1, 0) and all(
        "hold at the start" in one.out for one in (strict, plain)
    )


def test_the_seed_that_a_user_first_sees_must_pass_unless_another_outcome_is_stated():
    from dataclasses import replace

    from swarmscope.lab.verifying.verify import verify

    good = verify("vicsek/order", seeds=1)
    outcomes = tuple(replace(outcome, figures=(float("nan"),)) for outcome in good.own_seed.outcomes)
    unlucky = replace(good, own_seed=replace(good.own_seed, outcomes=outcomes))
    stated = unlucky.scenario.expect.model_copy(update={"other_outcome": "It stays disordered."})
    assert not good.doubts and "its own seed" in unlucky.doubts[0]
    assert not replace(unlucky, scenario=replace(unlucky.scenario, expect=stated)).doubts


@pytest.mark.parametrize(("passes", "count"), [(0, 3), (3, 3), (21, 40), (80, 128)])
def test_the_interval_is_wilsons(passes, count):
    assert wilson_interval(passes, count) == pytest.approx(
        binomtest(passes, count).proportion_ci(method="wilson"), abs=1e-6
    )
