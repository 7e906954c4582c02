"""What the parts of a crowd may see of it."""

from typing import Any, Protocol

import numpy as np

from ..core.frame import Array


class People(Protocol):
    """The parameters, the clock and the arrays of a crowd.

    A part changes only the arrays that its docstring names. It looks them up on each use, since sorting
    the people or restoring a checkpoint replaces them.
    """

    p: Any
    constants: Any
    steps: int
    time: float
    state: dict[str, Array]
    agents: dict[str, Array]

    @property
    def dt(self) -> float: ...
    @property
    def count(self) -> int: ...
    @property
    def position(self) -> Array: ...
    @property
    def key(self) -> np.uint64: ...
    def keep(self, rows: Array) -> None: ...
    def rng(self, stream: int = 0) -> np.random.Generator: ...
