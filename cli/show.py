"""`swarmscope show`"""

import sys

from .common import ScenarioName, scenario_from


def show(name: ScenarioName) -> None:
    """Print a scenario as TOML, with every value filled in, to copy and edit."""
    from ..lab.scenario.file import to_toml

    # TOML is UTF-8 whatever the terminal's code page.
    sys.stdout.buffer.write(to_toml(scenario_from(name)).encode())
