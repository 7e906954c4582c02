"""The two kinds of failure that users are told about, in one message and without a traceback."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user gave cannot be used. Nothing was changed.

    The message names the file or the key, and the cause. The command line exits with 2.
    """


class RunError(RuntimeError):
    """A run cannot go on, because it blew up, stalled or could not be written.

    The message gives the cause. The command line keeps the results so far, and exits with 1.
    """


class ImpossibleEvent(InputError, RunError):
    """An event proved impossible only at its step. That is bad input, and it also ends the run."""


class InputNote(UserWarning):
    """An input could be used, on an assumption that the user should know of."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = sorted(known)
    near = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    near = near or [other for other in names if name and name.lower() in other][:1]
    if near:
        return InputError(f"unknown {what} '{name}'; did you mean '{near[0]}'?")
    choices = f"; choose from {', '.join(names)}" if 0 < len(names) <= 25 else ""
    return InputError(f"unknown {what} '{name}'{choices}")


def as_typed(value: object) -> str:
    """A wrong value as its author would know it, and not as Python prints it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | dict):
        return "a table" if isinstance(value, dict) else "a list"
    return repr(value[:40]) if isinstance(value, str) else str(value)[:40]


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put a file or a key in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
