"""Users' own models. Code is loaded only when a user names a file, defines a class or has installed a package."""

import hashlib
import importlib.metadata
import importlib.util
import os
import re
import site
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any

from ...models import registry
from ...models.core import defined
from ...models.core.errors import InputError, RunError, at, unknown
from ..files.reading import check_readable

if TYPE_CHECKING:
    from ...models.bases.model import Model

ENTRY_POINT = "swarmscope.models"
files: list[Path] = []  # loaded so far; other processes need them too
digests: dict[str, str] = {}  # of the code behind each loaded model, by its name
classes: "dict[str, type[Model]]" = {}  # those that came without a file, so other processes get them pickled
_sources: set[str] = set()


def load_plugin(path: str | Path) -> "list[type[Model]]":
    """Run a Python file and register the models in it. Loading it again replaces them.

    Parameters
    ----------
    path : str or Path
        The file. Its code runs with your rights.

    Returns
    -------
    list of type
        The model classes. Each one's `name` now works wherever a scenario's does.

    Raises
    ------
    InputError
        If the file fails, defines no model, or declares one wrongly.
    """
    path = Path(path)
    with at(path):
        check_readable(path, 10)
    path = path.resolve()
    # Numba's cache holds this name, so it must stay the same when the folder is moved.
    module = ModuleType(f"swarmscope_plugin_{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:8]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _sources.add(str(path))
    try:
        source = path.read_bytes()
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(blame(error) or f"{path}: {error}") from None
    with at(path):
        models = _register(registry.models_in(module), source)
    if path not in files:
        files.append(path)
    return models


def load_installed() -> list[str]:
    """Register the models of installed packages. Returns a message for each one that is broken.

    A model that is registered already stays, so a file takes precedence over a package.
    """
    problems = []
    for entry in importlib.metadata.entry_points(group=ENTRY_POINT):
        try:
            if spec := importlib.util.find_spec(entry.module):
                _sources.add(str(spec.origin))
            found = entry.load()
            _register(registry.models_in(found) if isinstance(found, ModuleType) else [found], None)
        except (Exception, SystemExit) as error:
            problems.append(f"the installed model {entry.name} is broken: {blame(error) or error}")
    return problems


def load_class(model: Any, digest: str = "") -> "type[Model]":
    """Register a class that is at hand, as in a notebook. It replaces any model of its name."""
    from .code import digest_of, files_of
    from .vetting import vetted

    name = getattr(model, "name", None)
    if model in registry.added().values() or registry.is_built_in(model):
        return model
    checked = vetted(model)
    registry.add(checked)
    classes[checked.name], digests[checked.name] = model, digest or digest_of(model)
    defined.waiting.pop(str(name), None)
    _sources.update(files_of(model))
    return checked


def load_defined(wanted: object = None) -> None:
    """Register what a notebook or script has defined since the last call. Only the `wanted` one must be sound."""
    for name, model in list(defined.waiting.items()):
        try:
            load_class(model)
        except InputError:
            registry.remove(name)  # an older form of it must not run in its place
            if name == wanted:
                raise


def _register(found: list[Any], source: bytes | None) -> "list[type[Model]]":
    """`source` is the text of a file that was just run; an installed package has none."""
    from .vetting import vetted

    if not found:
        raise InputError("it defines no model: write a subclass of Swarm with a `name`")
    models = [vetted(model) for model in found]
    for model in models:
        if source is not None or model.name not in registry.added():
            registry.add(model)
            classes.pop(model.name, None)
            defined.waiting.pop(model.name, None)
            digests[model.name] = _digest(sys.modules[model.__module__], source)
    return models


def _digest(module: ModuleType, source: bytes | None) -> str:
    """SHA-256 of the module's text, then that of the user's other modules that it draws on."""
    libraries = tuple({sys.prefix, sys.base_prefix, site.getusersitepackages()})
    package, own = module.__name__.partition(".")[0], [module]
    for user in own:  # it grows on the way
        for item in list(vars(user).values()):
            used = (
                item
                if isinstance(item, ModuleType)
                else sys.modules.get(str(getattr(item, "__module__", "")))
            )
            file = str(getattr(used, "__file__", ""))
            if used and used not in own and file.endswith(".py"):
                top = used.__name__.partition(".")[0]
                if top == package or not (top == "swarmscope" or file.startswith(libraries)):
                    own.append(used)
    digest = hashlib.sha256(source or b"")
    for user in own[source is not None :]:
        with suppress(OSError):  # a zipped package has no plain files
            digest.update(Path(user.__file__ or "").read_bytes())
    return digest.hexdigest()


def blame(error: BaseException) -> str:
    """File, line and cause, if the error arose in a user's model; otherwise nothing."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    lines = re.sub(r"\x1b\[\d*m", "", str(error)).strip().splitlines() or [""]
    cause = lines[0]
    if isinstance(error, SyntaxError):
        places, cause = [(str(error.filename), error.lineno)], error.msg
    elif isinstance(error, AttributeError) and isinstance(error.obj, SimpleNamespace):  # `self.p.misspelt`
        cause = str(unknown("parameter", str(error.name), vars(error.obj)))
    elif type(error).__module__.startswith("numba"):  # its messages hold the place, under a general heading
        named = re.findall(r'File "(.+?)", line (\d+)', str(error))[:1]
        places, cause = (
            places + [(str(Path(name).resolve()), line) for name, line in named],
            lines[min(1, len(lines) - 1)],
        )
    for name, line in reversed(places):
        if name in _sources:
            return f"{name}, line {line}: {type(error).__name__}: {cause}"
    return ""


def explain(error: BaseException) -> str:
    """One message for any failure."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory; use fewer agents or a coarser grid"
    if text := blame(error):
        return text
    place = traceback.extract_tb(error.__traceback__)[-1]
    hint = " Check the shapes of the arrays that your model returns." if _sources else ""
    return f"{type(error).__name__}: {error} (in {Path(place.filename).name}, line {place.lineno}).{hint}"
