"""A parameter is declared once. Panels, validation, `--set` and reference tables derive from that."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

from .attachments import stamped
from .errors import InputError, as_typed, at, unknown

Value = bool | int | float | str

_TRUTH = {"true": True, "on": True, "yes": True, "1": True}
_TRUTH |= {"false": False, "off": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """One setting of a model or of a world object. Its control, its checks and its table row derive from it.

    Parameters
    ----------
    name : str
        The key in files, in `--set` and on `self.p`.
    default : bool, int, float or str
        Its type is the parameter's type, so write ``1.0`` for a real number.
    low, high : float
        Values outside this range are refused. Both are in `unit`.
    help : str
        One sentence for the tooltip and the manual.
    unit, symbol : str
        The unit, such as ``"m/s"``, and the paper's symbol. They are shown, never converted.
    live : bool
        Whether it can change during a run. If not, a change restarts the run.
    choices : tuple of str
        The words that a text parameter may take.
    slider : (float, float), optional
        A narrower range for the slider. Typing still reaches from `low` to `high`.
    log : bool
        Whether the slider is logarithmic.
    file : str
        Makes a text parameter the name of a file, and gives its patterns, such as ``"*.nc"``. A scenario then
        keeps the file's digest, and finds the file again after they have moved together.
    infinite : bool
        Whether ``inf`` is a meaningful value.
    group : str
        The heading under which the panel lists it.
    needs : (str, str), optional
        Another parameter's name and one of its choices. This one acts, and is shown, only under that choice.
    """

    name: str
    default: Value
    low: float = -math.inf
    high: float = math.inf
    _: KW_ONLY
    help: str = ""
    unit: str = ""
    symbol: str = ""
    live: bool = True
    choices: tuple[str, ...] = ()
    slider: tuple[float, float] | None = None
    log: bool = False
    file: str = ""
    infinite: bool = False
    group: str = "Model"
    needs: tuple[str, str] | None = None

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def acts(self, values: Mapping[str, Value]) -> bool:
        """Whether it has any effect among these values."""
        return not self.needs or values[self.needs[0]] == self.needs[1]

    def require_effect(self, values: Mapping[str, Value]) -> None:
        """Refuse to be set in vain."""
        if self.needs and not self.acts(values):
            name, choice = self.needs
            raise InputError(
                f'{self.name} acts only with {name} = "{choice}", and here it is "{values[name]}"'
            )

    def check(self, value: object) -> Value:
        """The value in this parameter's type, or an `InputError` that says what is allowed."""
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{self.name} must be true or false, not {as_typed(value)}")
            return value
        if isinstance(self.default, str):
            if not isinstance(value, str):
                raise InputError(f"{self.name} must be text in quotes, not {as_typed(value)}")
            if self.file:
                with at(self.name):
                    return stamped(value.strip())
            for choice in self.choices:
                if choice.lower() == value.strip().lower():
                    return choice
            if self.choices:
                raise InputError(
                    f"{self.name} must be one of {', '.join(self.choices)}, not {as_typed(value)}"
                )
            return value
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{self.name} must be a number, not {as_typed(value)}")
        number: Any = value if isinstance(value, int) else float(value)
        if number == math.inf and self.infinite:
            return math.inf
        if not (self.low <= number <= self.high and abs(number) < 1e300):
            raise InputError(f"{self.name} = {number} is out of range: it must be {self.allowed}")
        if isinstance(self.default, int):
            if number != int(number):
                raise InputError(f"{self.name} must be a whole number, not {number}")
            return int(number)
        return float(number)

    def parse(self, text: str) -> Value:
        """The value that a user typed."""
        text = text.strip()
        if isinstance(self.default, bool):
            return self.check(_TRUTH.get(text.lower(), text))
        if isinstance(self.default, str):
            return self.check(text.strip("\"'"))
        try:
            number = float(text)
        except ValueError:
            hint = " (write a decimal point and no thousands separator)" if "," in text else ""
            raise InputError(f"{self.name} must be a number, not {text!r}{hint}") from None
        return self.check(int(number) if number.is_integer() and abs(number) < 1e15 else number)

    @property
    def allowed(self) -> str:
        """The allowed values in words."""
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return ", ".join(self.choices) or ("a file" if self.file else "text")
        span = f"from {self.low:.10g} to {self.high:.10g}"
        return f"{span}, or inf" if self.infinite else span


@dataclass(frozen=True)
class ParameterSet:
    """A named alternative to a model's defaults."""

    title: str
    values: Mapping[str, Value] = field(default_factory=dict)
    has_units: bool = True


def find(declared: Iterable[Parameter], name: str, what: str = "parameter") -> Parameter:
    by_name = {parameter.name: parameter for parameter in declared}
    if name in by_name:
        return by_name[name]
    for parameter in by_name.values():
        if parameter.symbol == name:
            raise InputError(f"unknown {what} '{name}'; that symbol's name is '{parameter.name}'")
    raise unknown(what, name, by_name)


def filled(
    declared: tuple[Parameter, ...], given: Mapping[str, object], what: str = "parameter"
) -> dict[str, Value]:
    """Every declared value: the given ones, checked, and defaults for the rest."""
    values = {parameter.name: parameter.default for parameter in declared}
    return values | {name: find(declared, name, what).check(value) for name, value in given.items()}
