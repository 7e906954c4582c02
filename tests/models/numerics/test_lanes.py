"""Lanes, their series, and steps that are done many at a time."""

import numpy as np
import pytest
from support import ROOT, advance, same_bits, start

from swarmscope import load_plugin
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.models.numerics.jit import kernel, lanes
from swarmscope.models.numerics.jit.fingerprint import fingerprint
from swarmscope.models.numerics.jit.lanes import load, store
from swarmscope.models.numerics.jit.series import exp, log


@kernel
def _both(x, found):
    for first in range(0, len(x), 8):
        store(found[0], first, exp(load(x, first)))
        store(found[1], first, log(load(found[0], first)))


def test_exp_and_log_are_right_to_the_last_digits():
    x = np.concatenate([np.linspace(-600, 690, 4000), np.random.default_rng(1).normal(size=4000)])
    found = np.empty((2, len(x)))
    _both(x, found)
    np.testing.assert_allclose(found[0], np.exp(x), rtol=1e-15)
    np.testing.assert_allclose(found[1], np.log(found[0]), rtol=1e-15)


def test_a_change_to_an_operator_makes_kernels_compile_anew(monkeypatch):
    before = fingerprint(exp)
    monkeypatch.setattr(lanes, "_spread", lambda *_: None)
    assert fingerprint(exp) != before


@pytest.mark.parametrize("model", ["vicsek", "boids"])
def test_a_leap_gives_the_bits_of_single_steps_and_stops_for_events(model):
    events = [
        {"step": 130, "set": {"speed": 0.5}},
        {"step": 150, "add": {"kind": "predator", "shape": "POINT (1 1)"}},
    ]
    leaping, plain = (start(model, agents=70, events=events) for _ in range(2))
    assert leaping.leap(10**6) and leaping.step == 100
    leaping.advance_by(60)
    assert same_bits(leaping, advance(plain, 160)) and leaping.time == plain.time and not leaping.leap(9)


def test_a_users_own_method_named_leap_is_left_alone(nothing_stays_loaded, tmp_path):
    source = (ROOT / "examples/starlings.py").read_text(encoding="utf-8")
    own = source.replace(
        "    def move(self)", "    def leap(self):\n        raise AssertionError\n\n    def move(self)"
    )
    assert own != source
    (tmp_path / "hoppers.py").write_text(own, encoding="utf-8")
    load_plugin(tmp_path / "hoppers.py")
    run = Run(load_scenario("starlings"))
    run.advance_by(5)
    assert run.step == 5
