"""The shape of a scenario file. Loads no model, so that listing presets is quick."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ...models.core.errors import InputError, as_typed, unknown

FORMAT = 1
MAX_STEPS = 10**9
MAX_SEED = 2**63 - 1
MAX_OBJECTS = 5_000
MAX_EVENTS = 200_000

Number = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class Try(Table):
    """Something to try, which one click applies."""

    label: str
    set: Annotated[dict[str, Any], Field(min_length=1)]  # parameters, or OBJECT.OPTION
    restart: bool = False


class About(Table):
    title: str = ""
    source: str = ""
    watch: str = ""
    fidelity: Literal["published", "altered", "ours"] = "ours"
    caveat: str = ""  # what of the source does not reproduce
    featured: bool = False
    tries: list[Try] = []


class View(Table):
    """How a run is shown. It has no effect on the run."""

    colour: str = ""
    field: str = ""
    arrows: str = ""
    isolines: bool = True
    overlays: list[str] = []
    trails: bool = False
    trail_time: Positive | None = (
        None  # the model time that a trail spans; by default longer for fewer agents
    )
    tracks: bool = False  # on a line: each animal's path in place of the density
    follow: bool = False
    agent_scale: Annotated[float, Field(ge=0.1, le=10)] = 1.0
    pace: Positive | None = None  # model time per second at normal speed
    poster: Positive | None = None  # the model time that a still picture shows; the end by default
    plots: list[str] = []
    chart: str = ""  # one of the model's own, above the plots
    histogram: str = ""  # a value of the agents
    log_scale: bool = False  # of the plots
    theme: Literal["dark", "light"] = "dark"
    clock: bool = True
    scale_bar: bool = True
    colour_bar: bool = True
    notices: bool = True
    caption: str = ""
    camera: Annotated[list[Number], Field(min_length=4, max_length=4)] | None = None
    orbit: Annotated[list[Number], Field(min_length=2, max_length=2)] = [30.0, 25.0]


class Check(Table):
    """One figure of a preset's signature, and its bounds."""

    metric: str
    statistic: Literal["final", "mean", "min", "max", "span"] = "final"
    window: Annotated[list[Share], Field(min_length=2, max_length=2)] = [0.0, 1.0]
    min: Number | None = None
    max: Number | None = None
    equals: str | None = None
    set: dict[str, Any] = {}  # measure a variant of the preset
    against: dict[str, Any] | str | None = None  # changed parameters, or another preset, on the same seed
    compare: Literal["difference", "ratio"] = "difference"
    pooled: bool = False  # judge the mean over seeds


class Control(Table):
    """A variant with the pattern's mechanism switched off. The checks must fail on it."""

    set: Annotated[dict[str, Any], Field(min_length=1)]
    note: str = ""  # what is switched off, in words


class Expect(Table):
    seeds: Annotated[int, Field(ge=1, le=1000)] = 3
    rate: Annotated[float, Field(gt=0, le=1)] = 1.0  # the least share of seeds that must pass
    known_miss: bool = False  # the bounds stand, and the model is known not to meet them
    other_outcome: str = ""  # what the remaining seeds show, where two outcomes are possible
    checks: list[Check] = []
    controls: list[Control] = []


class ObjectEntry(Table):
    model_config = ConfigDict(extra="allow")  # the kind's own options
    kind: str
    shape: str
    id: str = ""


class ChangeEntry(Table):
    model_config = ConfigDict(extra="allow")
    id: str
    shape: str | None = None


class RampEntry(Table):
    parameter: str
    to: Number
    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)]


class SteerEntry(Table):
    id: str
    to: Annotated[list[Number], Field(min_length=2, max_length=3)] | None = None


class SpawnEntry(Table):
    shape: str
    count: Annotated[int, Field(ge=1, le=10**7)] = 1


class EventEntry(Table):
    step: Annotated[int, Field(ge=0, le=MAX_STEPS)]
    by_hand: bool = False
    add: ObjectEntry | None = None
    remove: str | None = None
    change: ChangeEntry | None = None
    set: dict[str, Any] | None = None
    ramp: RampEntry | None = None
    steer: SteerEntry | None = None
    spawn: SpawnEntry | None = None
    withdraw: SpawnEntry | None = None


class WorldEntry(Table):
    outline: str | None = None
    objects: Annotated[list[ObjectEntry], Field(max_length=MAX_OBJECTS)] = []


class ScenarioFile(Table):
    format: Literal[1]
    model: str
    seed: Annotated[int, Field(ge=0, le=MAX_SEED)] = 1
    steps: Annotated[int, Field(ge=0, le=MAX_STEPS)] | None = None
    time: Annotated[float, Field(ge=0, le=1e12)] | None = None
    parameter_set: str = ""
    about: About = About()
    parameters: dict[str, Any] = {}
    world: WorldEntry | None = None
    events: Annotated[list[EventEntry], Field(max_length=MAX_EVENTS)] = []
    view: View = View()
    expect: Expect = Expect()
    beside: dict[str, Any] | None = None  # in a comparison, the whole second scenario


AnyTable = TypeVar("AnyTable", bound=Table)


def validated(table: type[AnyTable], data: object) -> AnyTable:
    """The data as that table, or one message that names the key."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        problems = error.errors()
    # A misspelt key also makes the right one missing; the misspelling is the more useful news.
    problem = min(problems, key=lambda item: item["type"] != "extra_forbidden")
    path = problem["loc"]
    if problem["type"] == "extra_forbidden":
        path, cause = path[:-1], str(unknown("key", str(path[-1]), _keys_at(table, path[:-1])))
    elif problem["type"] == "missing":
        path, cause = path[:-1], f"the key '{path[-1]}' is missing"
    else:
        cause = _in_words(problem["type"], problem.get("ctx", {}), problem["input"])
        # Where several types would do, each is reported under a name of the validator's own.
        if "against" in path:
            path, cause = path[: path.index("against") + 1], "must be a table of values, or a preset's name"
    place = "".join(f" #{part + 1}" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    raise InputError(f"{place}: {cause}" if place else cause)


_DEMANDS = {
    "int_type": "be a whole number",
    "float_type": "be a number",
    "finite_number": "be a finite number",
    "string_type": "be text in quotes",
    "bool_type": "be true or false",
    "list_type": "be a list in square brackets",
    "dict_type": "be a table",
    "model_type": "be a table",
    "greater_than": "be above {gt:g}",
    "greater_than_equal": "be at least {ge:g}",
    "less_than_equal": "be at most {le:,}",
    "literal_error": "be {expected}",
    "too_short": "have {min_length:,} or more entries, not {actual_length:,}",
    "too_long": "have at most {max_length:,} entries",
}


def _in_words(kind: str, details: dict[str, Any], given: object) -> str:
    demand = "must " + _DEMANDS.get(kind, "have another form").format(**details)
    if kind in ("too_short", "too_long"):
        return demand
    return f"{demand}, not {as_typed(given)}"


def _keys_at(table: type[Table], path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if isinstance(part, str):
            annotation = table.model_fields[part].annotation
            options = [annotation, *getattr(annotation, "__args__", ())]
            table = next(item for item in options if isinstance(item, type) and issubclass(item, Table))
    return list(table.model_fields)
