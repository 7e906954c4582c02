"""The oblique stereographic map, which keeps angles. Lengths are in km, and places in degrees."""

from typing import NamedTuple

import numpy as np

from ...core.frame import Array, Box, Grid

RADIUS = 6371.0


class Map(NamedTuple):
    """The part `box` of the plane that touches the globe at this longitude and latitude."""

    longitude: float
    latitude: float
    box: Box

    @property
    def grid(self) -> Grid:
        """Nodes 5 km apart, or as near to that as 200 to 600 of them across allow. It covers the box."""
        left, bottom, right, top = self.box
        size = max(right - left, top - bottom)
        spacing = min(max(5.0, size / 600), size / 200)
        nx, ny = (max(2, int(np.ceil(side / spacing - 1e-9)) + 1) for side in (right - left, top - bottom))
        return Grid(left, bottom, spacing, nx, ny)

    def project(self, degrees: Array) -> Array:
        """From longitude and latitude, (n, 2), to x and y."""
        east, north = np.radians(degrees[:, 0] - self.longitude), np.radians(degrees[:, 1])
        sin, cos = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        scale = 2 * RADIUS / np.maximum(1 + sin * np.sin(north) + cos * np.cos(north) * np.cos(east), 1e-9)
        x, y = np.cos(north) * np.sin(east), cos * np.sin(north) - sin * np.cos(north) * np.cos(east)
        return scale[:, None] * np.column_stack([x, y])

    def degrees(self, points: Array) -> Array:
        """The inverse. Longitudes lie within 180 of the centre's."""
        x, y = points.T / (2 * RADIUS)
        sin, cos, level = (
            np.sin(np.radians(self.latitude)),
            np.cos(np.radians(self.latitude)),
            1 - x * x - y * y,
        )
        north = np.arcsin(np.clip((level * sin + 2 * y * cos) / (2 - level), -1, 1))
        east = np.arctan2(2 * x, level * cos - 2 * y * sin)
        return np.column_stack([self.longitude + np.degrees(east), np.degrees(north)])

    def east(self, degrees: Array) -> Array:
        """The direction of east on the map, as complex numbers of length 1."""
        way = (self.project(degrees + [1e-4, 0]) - self.project(degrees - [1e-4, 0])) @ [1, 1j]
        return way / np.maximum(np.abs(way), 1e-300)

    def near(self, longitude: Array) -> Array:
        """The same longitudes, within 180 of the centre's."""
        return (longitude - self.longitude + 180) % 360 - 180 + self.longitude
