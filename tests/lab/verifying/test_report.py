"""The manual's table of presets, and the README's counts, are those that `verify` gave."""

from support import ROOT

from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.lab.verifying.report import refreshed, rows_in


def test_every_preset_has_a_row_of_its_kind_and_the_readme_counts_them():
    rows = rows_in((ROOT / "docs/validation.md").read_text(encoding="utf-8"))
    kinds = {name: presets.FIDELITY[load_scenario(name).about.fidelity] for name in presets.paths()}
    assert {name: row[2] for name, row in rows.items()} == kinds
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "| As published |" in readme and refreshed(readme, rows) == readme
