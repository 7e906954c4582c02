"""The animals' presets have controls, own up to a second outcome, and tell each other's patterns apart."""

import re
from dataclasses import replace

import pytest

from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.schema import Expect
from swarmscope.lab.verifying.verdict import wilson_interval
from swarmscope.lab.verifying.verify import try_seeds, verifiable

ANIMALS = [name for name in presets.paths() if not name.startswith("crowd/")]

# Presets that show one pattern in different settings, and so may pass each other's checks.
SAME_PATTERN = [
    ("hunt", "pincer three-d", "several predators feed on a frightened flock"),
    ("ring", "annulus annulus-large annulus-second-order", "an annulus, at another size or with inertia"),
    ("ring", "confusion confusion-second-order", "a trapped predator, with or without inertia"),
    ("ring", "feeding feeding-second-order", "a predator that feeds, with or without inertia"),
    ("ring", "ring ring-second-order", "a thin ring, with or without inertia"),
    ("locust", "fingers fingers-large never-stop aligned-start example-1", "fingers from an unstable step"),
    ("locust", "column column-strong", "one column, at two strengths of alignment"),
    ("locust", "ring example-3", "an expanding ring, early and late"),
    ("locust", "stripes stripes-heun", "stripes, by two schemes"),
    ("capelin", "migration swarm-low-noise swarm-low-self thermal-corridor", "one school that migrates"),
    (
        "eftimie-agents",
        "travelling travelling-triangular scaled-travelling-pulse",
        "a pulse, by three kernels",
    ),
    ("eftimie-agents", "zigzag scaled-zigzag", "an unbiased zigzag, in two conventions"),
    ("kolpas", "stationary hybrid-stationary kernels-stationary", "rest, in three forms of the model"),
    ("kolpas", "stick-slip hybrid-stick-slip", "stick and slip, on a line and on a ring"),
    ("kolpas", "travelling hybrid-travelling hybrid-travelling-m4 kernels-travelling", "all go one way"),
    ("vicsek", "order large", "order from a random start, at two sizes"),
    ("couzin", "swarm-2d swarm-3d", "a swarm, in a plane and in space"),
    ("couzin", "torus-2d torus-3d", "a torus, in a plane and in space"),
    ("couzin", "highly-parallel-2d highly-parallel-3d", "one straight course, in a plane and in space"),
    ("couzin", "dynamic-parallel-2d dynamic-parallel-3d memory", "a loose parallel group, as memory ends"),
    (
        "couzin",
        "highly-parallel-2d highly-parallel-3d sorting-orientation sorting-turning",
        "a straight course, sorted or not",
    ),
    (
        "couzin",
        "dynamic-parallel-2d dynamic-parallel-3d sorting-repulsion sorting-speed",
        "a loose group, sorted or not",
    ),
    ("couzin", "sorting-orientation sorting-speed", "a trait that brings its bearers to the front"),
    ("capelin", "belt grazing-belt", "a belt, with or without food"),
    ("kinetic", "swarm hysteresis hunted", "a swarm, whatever is done to it afterwards"),
    ("density", "plateau flat-swarm band clump", "one group with sharp edges, by several laws"),
    ("density", "spots plane-spots coarsening plane-clumps", "spots, on a ring and in the plane"),
    ("morse", "double-mill double-mill-levine", "a double mill, by two laws of propulsion"),
]


def test_the_list_names_only_presets():
    assert {f"{model}/{name}" for model, names, _ in SAME_PATTERN for name in names.split()} <= set(ANIMALS)


@pytest.mark.parametrize("name", ANIMALS)
def test_a_preset_has_a_control_that_changes_something(name):
    scenario = verifiable(name)
    assert scenario.expect.controls
    for control in scenario.expect.controls:
        assert control.note
        assert scenario.changed(control.set).parameters != scenario.parameters


@pytest.mark.parametrize("name", ANIMALS)
def test_a_preset_that_often_shows_something_else_tells_the_user_how_often(name):
    scenario = verifiable(name)
    assert scenario.expect.rate >= 0.7 or scenario.expect.other_outcome
    words = f"{scenario.about.watch} {scenario.about.caveat}"
    share = re.search(r"(\d+) of (\d+) starts .* 95 % interval of (\d+) to (\d+) %", words)
    assert share or not scenario.expect.other_outcome
    if share:
        passes, count, *interval = map(int, share.groups())
        assert interval == [round(100 * end) for end in wilson_interval(passes, count)]


def accepting(scenario, siblings):
    """The siblings whose checks hold on this scenario. Checks that need no variant share a single run."""

    def trial(checks):
        return try_seeds(replace(scenario, expect=Expect(checks=checks)), [scenario.seed])

    checks = {name: verifiable(name).expect.checks for name in siblings}
    plain = [(name, check) for name in siblings for check in checks[name] if not (check.set or check.against)]
    shared = trial([check for _, check in plain])
    assert not shared.errors
    refuted = {name for (name, _), item in zip(plain, shared.outcomes, strict=True) if not all(item.passes)}
    return [name for name in siblings if name not in refuted and trial(checks[name]).passes]


@pytest.mark.slow
@pytest.mark.parametrize("name", ANIMALS)
def test_no_sibling_accepts_another_pattern(name):
    model, own = name.split("/")
    groups = [names.split() for family, names, _ in SAME_PATTERN if family == model]
    same = {f"{model}/{other}" for group in groups if own in group for other in group} | {name}
    siblings = [other for other in ANIMALS if other.startswith(f"{model}/") and other not in same]
    if siblings:
        assert accepting(verifiable(name), siblings) == []
