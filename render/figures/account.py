"""What goes beside a figure: a caption that cites source and settings, and the numbers that it shows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ...lab.scenario.scenario import Scenario
from ...lab.tracks.replay import REPLAYS
from ...models.core.parameters import Value

_FIDELITY = {
    "published": "The setting is the published one",
    "altered": "The setting differs from the published one",
    "ours": "The setting is not taken from a publication",
}


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]  # a preview needs none


@dataclass
class Account:
    caption: list[str]  # paragraphs
    tables: dict[str, Table] = field(default_factory=dict)
    scenarios: Sequence[Scenario] = ()
    notes: list[str] = field(default_factory=list)  # for the author, not the reader


def title_of(scenario: Scenario) -> str:
    return scenario.about.title or scenario.model.title or scenario.model.name


def sentence(text: str) -> str:
    text = text.strip()
    return text + "." * (bool(text) and text[-1] not in ".!?")


def settings_of(scenario: Scenario, varied: Iterable[str] = ()) -> str:
    """The model, its source, and every value that acts on the run."""
    model, about, values = scenario.model, scenario.about, scenario.parameters
    settings = [
        f"{item.label.lower()} {_written(values[item.name])}"
        + f" {item.unit}" * bool(item.unit and scenario.has_units)
        for item in model.declared()
        if item.acts(values) and values[item.name] != "" and item.name not in varied
    ]
    events = len(scenario.events)
    parts = (
        f"Model: {model.title or model.name}",
        f"Source: {source}" if (source := about.source or model.source) else "",
        _FIDELITY[about.fidelity] * (model.name not in REPLAYS),
        about.caveat,
        f"Settings: {'; '.join([*settings, *[f'seed {scenario.seed}'] * (model.name not in REPLAYS)])}",
        f"The run has {events:,} timed event{'s' * (events > 1)}, which its scenario file lists"
        * bool(events),
    )
    return " ".join(map(sentence, filter(None, parts)))


def _written(value: Value) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.10g}" if isinstance(value, float) else str(value).replace("\n", ", ")
