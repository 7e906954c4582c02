"""The code stays easy to find one's way in."""

import inspect

import pytest
from support import ROOT

import swarmscope
from swarmscope.models.bases.agents import AgentModel
from swarmscope.models.bases.densities import DensityModel
from swarmscope.models.bases.model import Model
from swarmscope.models.registry import families, model_named


def test_no_folder_has_more_than_16_modules():
    tops = ("api", "cli", "gui", "lab", "models", "render", "tests")
    folders = {path.parent for top in tops for path in (ROOT / top).rglob("*.py")}
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 16] == []


@pytest.mark.parametrize("name", families())
def test_a_model_has_at_most_four_bases_and_the_manual_names_each(name):
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    bases = [base.__name__ for base in model_named(name).__mro__[1:-1]]
    assert len(bases) <= 4 and [base for base in bases if f"`{base}`" not in manual] == []


def for_models(base):
    """The members that a base class lists as implemented or used by a model."""
    listed = inspect.getsource(base).split("# What a run calls")[0].split("# The life cycle")[0]
    return [getattr(base, name) for name in vars(base) if name[0] != "_" and f"def {name}(" in listed]


def test_public_names_and_what_a_model_overrides_explain_their_arguments():
    members = [getattr(swarmscope, name) for name in swarmscope.__all__]
    members += [
        item for base in (Model, AgentModel, DensityModel, swarmscope.Swarm) for item in for_models(base)
    ]
    assert len(members) > 50
    for member in members:
        assert (text := inspect.getdoc(member)), member
        if inspect.isroutine(member) and (names := inspect.signature(member).parameters.keys() - {"self"}):
            assert "Parameters\n---" in text and all(name in text for name in names), member
