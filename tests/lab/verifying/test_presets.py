"""No shipped check is one that cannot fail."""

import pytest

from swarmscope.lab.scenario import presets
from swarmscope.lab.verifying.verify import FIRST_SEED, try_starts, verifiable


@pytest.mark.slow
@pytest.mark.parametrize("name", presets.paths())
def test_the_checks_fail_at_the_start(name):
    scenario = verifiable(name)
    assert not any(trial.passes for trial in try_starts(scenario, [scenario.seed, FIRST_SEED]))
