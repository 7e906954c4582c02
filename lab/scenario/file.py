"""Scenarios to and from TOML."""

import re
import tomllib
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
import tomli_w

from ...models.bases.model import Model
from ...models.core.attachments import path_of, stamped
from ...models.core.errors import InputError, InputNote, at, unknown
from ...models.core.parameters import Value, filled
from ...models.core.world import AREAS, World, WorldObject, free_id
from ...models.registry import added, model_named
from ..files.wkt import check_shape, parse_wkt, to_wkt
from ..files.writing import write_text
from ..tracks.replay import REPLAYS, files_named
from . import presets
from .events import Action, Add, Change, Event, Ramp, Remove, Set, Spawn, Steer, Withdraw, checked_object
from .scenario import Scenario, default_scenario, default_values, default_view, refuse_idle
from .schema import FORMAT, EventEntry, ObjectEntry, ScenarioFile, WorldEntry, validated
from .toml import read_toml

ObjectReader = Callable[[ObjectEntry], WorldObject]


def load_scenario(name: str | Path) -> Scenario:
    """A scenario from a file, a preset's name, a model's name for its defaults, or a folder of results."""
    first, *others = load_scenarios(name)
    if others:
        warnings.warn(f"{name} holds a comparison; only its first run is used here", InputNote, stacklevel=2)
    return first


def load_scenarios(name: str | Path) -> list[Scenario]:
    """As `load_scenario`, but both runs of a saved comparison."""
    path = Path(name)
    if not presets.is_file(path):
        known, has_scenario = presets.plain_name(name), presets.is_file(path / "scenario.toml")
        if known in presets.paths() and (known == str(name) or not has_scenario):
            path = presets.paths()[known]
        elif known in (*added(), *presets.families()) and (known == str(name) or not has_scenario):
            return [default_scenario(model_named(known))]
        elif has_scenario:
            path = path / "scenario.toml"
        elif known in presets.study_paths():
            raise InputError(f"{name} is a study of many runs; use it with `swarmscope sweep`")
        elif not path.suffix and not presets.is_file(path, or_folder=True):
            raise unknown("preset", str(name), [*presets.paths(), *added()])
    with at(name):
        scenarios = [from_table(located(table := read_toml(path), path.parent))]
        if second := table.get("beside"):
            with at("beside"):
                if "beside" in second:
                    raise InputError("a comparison holds two runs, and no more")
                scenarios.append(from_table(located(second, path.parent)))
    return [replace(scenario, files=(path.resolve(),)) for scenario in scenarios]


def located(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The scenario's table, with the full path of each file that it names. Those start from its own folder."""
    model, parameters, folder = str(data.get("model")), data.get("parameters"), folder.resolve()
    if not isinstance(parameters, dict):
        return data
    if model in REPLAYS:
        parameters["file"] = "\n".join(str(folder / file) for file in files_named(parameters.get("file", "")))
    elif (model := model.strip().lower()) in (*added(), *presets.families()):
        for item in model_named(model).declared():
            if item.file and isinstance(value := parameters.get(item.name), str):
                with at(f"parameters: {item.name}"):
                    parameters[item.name] = stamped(value.strip(), folder)
    return data


def save_scenario(scenario: Scenario, path: Path, beside: Scenario | None = None) -> None:
    """With a second run `beside` it, the file holds a comparison."""
    second = re.sub(r"^(\[+)", r"\1beside.", to_toml(beside), flags=re.MULTILINE) if beside else ""
    write_text(path, to_toml(scenario) + (f"\n[beside]\n{second}" if second else ""))


def from_table(data: dict[str, Any]) -> Scenario:
    file = validated(ScenarioFile, data)
    model = REPLAYS.get(file.model) or model_named(file.model.strip().lower())
    if file.steps is not None and file.time is not None:
        raise InputError("give the length as steps or as time, not both")
    chosen = file.parameter_set.lower() or next(iter(model.parameter_sets), "")
    values = _read_parameters(model, chosen, file)
    with at("view"):
        view = default_view(model, file.view.model_dump(exclude_unset=True))
    read_object = _object_reader(model, file)
    world = model.default_world if file.world is None else _read_world(model, file.world, read_object)
    events = []
    for number, entry in enumerate(file.events, 1):
        with at(f"events #{number}"):
            events.append(Event(entry.step, _read_action(entry, read_object), entry.by_hand))
    scenario = Scenario(
        model, values, world, file.seed, tuple(sorted(events, key=lambda event: event.step)),
        file.steps, file.time, chosen, file.about, view, file.expect,
    )  # fmt: skip
    if file.steps is None and file.time is None:
        scenario = replace(scenario, steps=model.default_steps)
    return scenario.checked()


def _read_parameters(model: type[Model], parameter_set: str, file: ScenarioFile) -> dict[str, Value]:
    default_values(model, parameter_set)  # an unknown set is no fault of the table of parameters
    later = [
        name for entry in file.events for name in ([entry.ramp.parameter] if entry.ramp else entry.set or ())
    ]
    switches = {name for name, _ in model.variants}
    with at("parameters"):
        defaults = default_values(
            model, parameter_set, dict.fromkeys(set(later) - switches) | file.parameters
        )
        values = filled(model.declared(), defaults | file.parameters)
        if not switches & file.parameters.keys():  # a saved file states its choice, and lists every value
            refuse_idle(model, values, defaults, file.parameters)
    return values


def _object_reader(model: type[Model], file: ScenarioFile) -> ObjectReader:
    """Reads objects in file order, and names those that have no id."""
    taken = {entry.add.id for entry in file.events if entry.add}
    taken |= {item.id for item in (file.world or model.default_world).objects}

    def read(entry: ObjectEntry) -> WorldObject:
        kind = entry.kind.strip().lower()
        item = WorldObject(
            entry.id or free_id(kind, taken), kind, parse_wkt(entry.shape), entry.model_extra or {}
        )
        taken.add(item.id)
        return checked_object(model, item)

    return read


def _read_world(model: type[Model], entry: WorldEntry, read_object: ObjectReader) -> World:
    outline = model.default_world.outline
    if entry.outline is not None:
        with at("world.outline"):
            if not model.takes_outline:
                raise InputError(f"the model {model.name} takes no outline")
            outline = parse_wkt(entry.outline)
            if outline.geom_type == "GeometryCollection":
                parts = [check_shape(part, AREAS) for part in shapely.get_parts(outline)]
                outline = parts[0] if len(parts) == 1 else shapely.union_all(parts)
            check_shape(outline, AREAS)
    objects: dict[str, WorldObject] = {}
    for number, listed in enumerate(entry.objects, 1):
        with at(f"world.objects #{number}"):
            item = read_object(listed)
            if objects.setdefault(item.id, item) is not item:
                raise InputError(f"there is an object called '{item.id}' already")
    return World(outline, tuple(objects.values()))


def _read_action(entry: EventEntry, read_object: ObjectReader) -> Action:
    if len(entry.model_fields_set - {"step", "by_hand"}) != 1:
        raise InputError(
            f"an event has a step and exactly one of: {', '.join(list(EventEntry.model_fields)[2:])}"
        )
    if entry.add:
        return Add(read_object(entry.add))
    if entry.remove is not None:
        return Remove(entry.remove)
    if entry.change:
        shape = None if entry.change.shape is None else parse_wkt(entry.change.shape)
        return Change(entry.change.id, shape, entry.change.model_extra or {})
    if entry.ramp:
        return Ramp(entry.ramp.parameter, entry.ramp.to, entry.ramp.steps)
    if entry.steer:
        return Steer(entry.steer.id, tuple(entry.steer.to) if entry.steer.to else None)
    if entry.spawn:
        return Spawn(parse_wkt(entry.spawn.shape), entry.spawn.count)
    if entry.withdraw:
        return Withdraw(parse_wkt(entry.withdraw.shape), entry.withdraw.count)
    return Set(entry.set or {})


def to_toml(scenario: Scenario) -> str:
    """The scenario with every value filled in, laid out for editing by hand."""
    head: dict[str, Any] = {"format": FORMAT, "model": scenario.model.name, "seed": scenario.seed}
    head |= {"steps": scenario.steps, "time": scenario.time, "parameter_set": scenario.parameter_set or None}
    outline = scenario.world.outline
    blocks = [
        _block("", head),
        _block("[about]", scenario.about.model_dump(exclude_defaults=True)),
        _block("[parameters]", dict(scenario.parameters)),
        _block("[world]", {"outline": None if outline is None else to_wkt(outline)}),
        *(_block("[[world.objects]]", object_table(item)) for item in scenario.world.objects),
        *(
            _block(
                "[[events]]",
                {"step": event.step, "by_hand": event.by_hand or None, **_action_table(event.action)},
            )
            for event in scenario.events
        ),
        _block("[view]", scenario.view.model_dump()),
    ]
    if scenario.expect.checks:
        blocks.append(_block("[expect]", scenario.expect.model_dump(exclude={"checks", "controls"})))
        for check in scenario.expect.checks:
            blocks.append(_block("[[expect.checks]]", check.model_dump(exclude_defaults=True)))
        for control in scenario.expect.controls:
            blocks.append(_block("[[expect.controls]]", control.model_dump(exclude_defaults=True)))
    return "\n".join(blocks)


def is_as_we_write(text: str) -> bool:
    """Whether the text is laid out as `to_toml` does it, so that it holds no comment of anyone's."""
    try:
        return "\n[view]\n" in text and all(
            not line or re.fullmatch(r"\[+[a-z.]+\]+", line) or _assignments(tomllib.loads(line)) == [line]
            for line in text.split("\n")
        )
    except ValueError:
        return False


def files_behind(scenario: Scenario) -> list[Path]:
    """What a run of it reads: the file that it came from, and those that it names."""
    if scenario.model.name not in REPLAYS:
        named = (str(scenario.parameters[item.name]) for item in scenario.model.declared() if item.file)
        return [*scenario.files, *map(path_of, filter(None, named))]
    from ..tracks.reading import files_of

    return [*scenario.files, *files_of(files_named(scenario.parameters["file"]))]


def _block(header: str, table: dict[str, Any]) -> str:
    return "".join(f"{line}\n" for line in [header, *_assignments(table)] if line)


def _assignments(table: dict[str, Any]) -> list[str]:
    return [
        f"{tomli_w.dumps({key: 0}).removesuffix(' = 0' + chr(10))} = {_inline(value)}"
        for key, value in table.items()
        if value is not None
    ]


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")


def object_table(item: WorldObject) -> dict[str, Any]:
    return {"kind": item.kind, "id": item.id, "shape": to_wkt(item.shape), **item.options}


def _action_table(action: Action) -> dict[str, Any]:
    match action:
        case Add(item):
            return {"add": object_table(item)}
        case Remove(name):
            return {"remove": name}
        case Change(name, shape, options):
            return {"change": {"id": name, "shape": None if shape is None else to_wkt(shape), **options}}
        case Set(values):
            return {"set": dict(values)}
        case Ramp(name, to, steps):
            return {"ramp": {"parameter": name, "to": to, "steps": steps}}
        case Steer(name, to):
            return {"steer": {"id": name, "to": to}}
        case Spawn(shape, count):
            return {"spawn": {"shape": to_wkt(shape), "count": count}}
        case Withdraw(shape, count):
            return {"withdraw": {"shape": to_wkt(shape), "count": count}}


def action_text(action: Action) -> str:
    """As one line of a scenario file."""
    return _assignments(_action_table(action))[0]


def parse_action(model: type[Model], text: str) -> Action:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this cannot be read: {error}") from None

    def read(entry: ObjectEntry) -> WorldObject:
        if not entry.id:
            raise InputError("the object needs an id")
        item = WorldObject(
            entry.id, entry.kind.strip().lower(), parse_wkt(entry.shape), entry.model_extra or {}
        )
        return checked_object(model, item)

    return _read_action(validated(EventEntry, table | {"step": 0}), read)
