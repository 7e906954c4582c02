"""The presets, from Python."""

from typing import Any

from ..lab.scenario.presets import FIDELITY, catalogue
from ..models.core.errors import unknown
from .arguments import strict
from .tables import Table, table_of


class Presets(list[str]):
    """Names of presets. A notebook shows them with their titles."""

    @property
    def table(self) -> Table:
        """Table: Each one's "name", "model", "title", "fidelity" and "source"."""
        known = {preset.name: preset for preset in catalogue()}
        found = [known[name] for name in self]
        rows = [(p.name, p.model, p.about.title, FIDELITY[p.about.fidelity], p.about.source) for p in found]
        return table_of(("name", "model", "title", "fidelity", "source"), rows)

    def to_pandas(self) -> Any:
        """Make a data frame of `table`. It needs pandas.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table.to_pandas()

    def _repr_html_(self) -> str:
        return self.table._repr_html_(len(self))


@strict
def presets(model: str = "") -> Presets:
    """List the presets.

    Parameters
    ----------
    model : str, optional
        Only those of this model, such as "crowd".

    Returns
    -------
    list of str
        Their names, each of which serves as a scenario. Its `table` has their titles and sources too.
    """
    models, wanted = {preset.model for preset in catalogue()}, str(model).strip().lower()
    if wanted and wanted not in models:
        raise unknown("model", str(model), models)
    return Presets(preset.name for preset in catalogue() if wanted in ("", preset.model))
