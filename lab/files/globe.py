"""Turns longitude and latitude (WGS 84) into metres east and north of a place among them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...models.core.errors import InputError
from ...models.core.frame import Array

_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563
_E2 = _FLATTENING * (2 - _FLATTENING)


def _in_space(degrees: Array) -> Array:
    lon, lat = np.radians(degrees).T
    normal = _RADIUS / np.sqrt(1 - _E2 * np.sin(lat) ** 2)
    return np.column_stack(
        [
            normal * np.cos(lat) * np.cos(lon),
            normal * np.cos(lat) * np.sin(lon),
            normal * (1 - _E2) * np.sin(lat),
        ]
    )


@dataclass(frozen=True)
class LocalMap:
    """An azimuthal equidistant map: distances and bearings from its middle are true, also across the date line."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, degrees: Array, place: Callable[[int], str] = lambda _: "a point") -> "LocalMap":
        """For points (n, 2) of longitude and latitude."""
        if (bad := (np.abs(degrees[:, 0]) > 360) | (np.abs(degrees[:, 1]) > 90)).any():
            lon, lat = degrees[bad.argmax()]
            raise InputError(
                f"{place(int(bad.argmax()))}: {lon:g} and {lat:g} are not a longitude and a latitude"
            )
        x, y, z = _in_space(degrees[:: 1 + len(degrees) // 100_000]).mean(axis=0)
        middle = np.degrees([np.arctan2(y, x), np.arctan2(z, (1 - _E2) * np.hypot(x, y))])
        return cls(*middle.round(5).tolist())

    def metres(self, degrees: Array) -> Array:
        lon, lat = np.radians([self.longitude, self.latitude])
        chord = _in_space(degrees) - _in_space(np.array([[self.longitude, self.latitude]]))
        east = chord @ [-np.sin(lon), np.cos(lon), 0]
        north = chord @ [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
        radius = _RADIUS * np.sqrt(1 - _E2) / (1 - _E2 * np.sin(lat) ** 2)
        arc = 2 * radius * np.arcsin(np.minimum(1, np.linalg.norm(chord, axis=1) / (2 * radius)))
        return np.column_stack([east, north]) * (arc / np.maximum(np.hypot(east, north), 1e-300))[:, None]

    def __str__(self) -> str:
        return f"metres east and north of longitude {self.longitude:.5f}°, latitude {self.latitude:.5f}°"
