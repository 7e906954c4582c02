"""Temperature, depth and current from files, on the map's grid and in °C, metres and km a day."""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy import ndimage

from ...core.errors import InputError
from ...core.frame import Array
from ...environment import paint
from .calendar import Calendar
from .netcdf import Variable
from .projection import Map

_MARGIN = 4.0  # degrees round the map, from which missing cells may be filled
_KM_A_DAY = {"m": 86.4, "meter": 86.4, "metre": 86.4, "cm": 0.864, "centimeter": 0.864, "mm": 0.0864}


def temperature_in(path: Path, depth: float) -> Variable:
    standard = [
        "sea_water_potential_temperature",
        "sea_water_temperature",
        "sea_water_conservative_temperature",
    ]
    standard += ["sea_surface_temperature", "sea_surface_foundation_temperature"]
    return Variable(
        path,
        standard,
        ["thetao", "water_temp", "sst", "temperature", "temp", "analysed_sst", "tos", "t_an"],
        depth,
    )


def depth_in(path: Path) -> Variable:
    standard = [f"sea_floor_depth_below_{level}" for level in ("geoid", "sea_surface", "mean_sea_level")]
    standard += ["height_above_mean_sea_level", "height_above_reference_ellipsoid", "altitude"]
    return Variable(path, standard, ["depth", "deptho", "elevation", "bathymetry", "z", "topo", "rose"])


def currents_in(path: Path, depth: float) -> list[Variable]:
    return [
        Variable(
            path,
            [f"{way}_sea_water_velocity", f"surface_{way}_sea_water_velocity"],
            [f"{u}o", f"water_{u}", u],
            depth,
        )
        for way, u in (("eastward", "u"), ("northward", "v"))
    ]


class Sampler:
    """Reads a variable at the map's nodes, bilinearly. Beyond the file's edge it takes the edge's values."""

    def __init__(self, variable: Variable, chart: Map) -> None:
        self.variable, self._shape = variable, (chart.grid.ny, chart.grid.nx)
        places, longitude = chart.degrees(paint.nodes(chart.grid)), chart.near(variable.longitude)
        self._columns, self._rows = _within(longitude, places[:, 0]), _within(variable.latitude, places[:, 1])
        axes = (variable.latitude[self._rows], places[:, 1]), (longitude[self._columns], places[:, 0])
        self._index = np.array([np.interp(wanted, axis, np.arange(len(axis))) for axis, wanted in axes])
        inside = [
            np.abs(wanted - np.clip(wanted, axis[0], axis[-1])) <= np.diff(axis).min()
            for axis, wanted in axes
        ]
        self.covered = float(np.mean(inside[0] & inside[1]))
        if not self.covered:
            raise InputError(
                f"{variable.path}: it lies wholly outside the map; move the map with map_longitude and map_latitude"
            )

    def _plane(self, time: int) -> Array:
        first = int(self._rows.min())
        return self.variable.plane(time, slice(first, int(self._rows.max()) + 1))[self._rows - first][
            :, self._columns
        ]

    def _at_nodes(self, values: Array) -> Array:
        return ndimage.map_coordinates(values, self._index, order=1, mode="nearest").reshape(self._shape)

    def values(self, time: int) -> Array:
        """(ny, nx), in the file's unit. A missing cell takes the nearest valid one's value."""
        values = self._plane(time)
        if (missing := np.isnan(values)).all():
            raise InputError(
                f"{self.variable.path}: {self.variable.name} has no value on the map at its time number {time + 1}"
            )
        nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
        return self._at_nodes(values[tuple(np.asarray(nearest))])

    def missing(self) -> Array:
        """(ny, nx): above a half where the first plane has no value."""
        return self._at_nodes(np.isnan(self._plane(0)).astype(float))


def _within(axis: Array, wanted: Array) -> Array:
    """The entries near the wanted range, in rising order, and always at least two."""
    values, order = np.unique(axis, return_index=True)
    low, high = np.searchsorted(values, [wanted.min() - _MARGIN, wanted.max() + _MARGIN])
    low = min(max(0, low - 1), len(values) - 2)
    return order[low : max(high + 1, low + 2)]


class Series:
    """A field through time. Only the planes in use are held in memory."""

    def __init__(self, calendar: Calendar, read: Callable[[int], Array]) -> None:
        self.calendar, self._read = calendar, lru_cache(maxsize=12 if len(calendar.days) <= 12 else 3)(read)

    def around(self, day: float) -> tuple[Array, Array, float]:
        """The planes before and after this day, and the share of the later."""
        before, after, share = self.calendar.around(day)
        return self._read(before), self._read(after), share

    def at(self, day: float) -> Array:
        before, after, share = self.around(day)
        return before + share * (after - before)


def with_gradient(values: Array, spacing: float, smoothing: float = 0.0) -> Array:
    """(ny, nx, 3): the values, and their slopes along x and y after a Gaussian blur of this length."""
    along_y, along_x = np.gradient(
        ndimage.gaussian_filter(values, smoothing / spacing, mode="nearest"), spacing
    )
    return np.dstack([values, along_x, along_y])


def celsius(sampler: Sampler, time: int) -> Array:
    values, unit = sampler.values(time), re.sub(r"deg(rees?)?|[\W_]", "", sampler.variable.facts["units"])
    if unit in ("k", "kelvin", "kelvins") or (not unit and values.min() > 200):
        values = values - 273.15
    elif unit in ("f", "fahrenheit"):
        values = (values - 32) / 1.8
    if not -60 < values.min() <= values.max() < 60:
        raise InputError(
            f"{sampler.variable.path}: {sampler.variable.name} runs from {values.min():.4g} to {values.max():.4g} °C; "
            "check its units and its _FillValue"
        )
    return values


def metres_deep(sampler: Sampler) -> Array:
    values, variable = sampler.values(0), sampler.variable
    words = f"{variable.facts['standard_name']} {variable.facts['positive']} {variable.name.lower()}"
    if re.search(r"height|altitude|elevation|topo|rose|\bup\b", words):
        downward = False
    else:  # files disagree on the sign of a "depth", but a sea is mostly under water
        downward = "sea_floor_depth" in words or bool(np.median(values) > 0)
    scale = {"km": 1000.0, "ft": 0.3048, "feet": 0.3048, "fathoms": 1.8288}.get(variable.facts["units"], 1.0)
    return scale * (values if downward else -values)


def km_a_day(samplers: list[Sampler], east: Array, time: int) -> Array:
    """(ny, nx, 2), along the map's axes. `east` is that direction at each node."""
    parts = []
    for sampler in samplers:
        variable = sampler.variable
        found = re.fullmatch(
            r"([a-z]+?)s?(?: ?(?:/|per) ?s(?:ec(?:ond)?)?|[ .]?s(?:ec(?:ond)?)?(?:\^|\*\*)?-1)",
            variable.facts["units"],
        )
        if not (found and found[1] in _KM_A_DAY):
            raise InputError(
                f"{variable.path}: {variable.name} is in '{variable.facts['units']}', and must be in m/s or cm/s"
            )
        parts.append(_KM_A_DAY[found[1]] * sampler.values(time))
    flow = (parts[0] + 1j * parts[1]) * east
    return np.dstack([flow.real, flow.imag])
