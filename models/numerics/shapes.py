"""Plane geometry that models share: edges, solids and random points."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.frame import Array, Box
from ..core.world import AREAS


def edges(shapes: Iterable[BaseGeometry]) -> Array:
    """The segments (m, 4) of lines, and of the rims of areas."""
    parts = shapely.get_parts(shapely.get_parts(np.array(list(shapes), object)))
    lines = shapely.get_parts(np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts))
    points, line = shapely.get_coordinates(lines, return_index=True)
    segments = np.hstack([points[:-1], points[1:]])[line[:-1] == line[1:]]
    return segments[(segments[:, :2] != segments[:, 2:]).any(axis=1)]


def solid_area(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    return shapely.union_all([shape for shape in shapes if shape.geom_type in AREAS])


def images(shapes: Iterable[BaseGeometry], torus: Box | None) -> list[BaseGeometry]:
    """The shapes, with their copies in the eight boxes around a torus."""
    originals = np.array(list(shapes), object)
    copies = [
        shapely.transform(originals, lambda points, by=shift: points + by) for shift in image_shifts(torus)
    ]
    return np.column_stack(copies).ravel().tolist()


def image_shifts(torus: Box | None) -> list[tuple[float, float]]:
    left, bottom, right, top = torus or (0, 0, 0, 0)
    return sorted({(i * (right - left), j * (top - bottom)) for i in (-1, 0, 1) for j in (-1, 0, 1)})


def random_points(area: BaseGeometry, count: int, rng: np.random.Generator) -> Array:
    """Uniform points in an area; a shape with no area gives its centre."""
    if area.area == 0:
        return np.repeat(shapely.get_coordinates(area.centroid), count, axis=0)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(area))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    sizes = shapely.area(triangles)
    chosen = corners[rng.choice(len(sizes), count, p=sizes / sizes.sum())]
    return np.einsum("nc,ncd->nd", rng.dirichlet(np.ones(3), count), chosen)


def random_directions(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    return unit(rng.standard_normal((count, dimensions)))


def random_in_ball(count: int, dimensions: int, radius: float, rng: np.random.Generator) -> Array:
    return random_directions(count, dimensions, rng) * radius * rng.random((count, 1)) ** (1 / dimensions)


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...d,...d->...", vectors, vectors))


def unit(vectors: Array) -> Array:
    """Rows scaled to length 1; a zero row stays zero."""
    size = lengths(vectors)[..., None]
    return vectors / np.where(size > 0, size, 1)


def rotated(vectors: Array, angle: Array) -> Array:
    """Plane vectors, each turned anticlockwise by its angle."""
    cos, sin = np.cos(angle), np.sin(angle)
    x, y = vectors.T
    return np.column_stack([cos * x - sin * y, sin * x + cos * y])


def turned_towards(heading: Array, wish: Array, most: float | Array) -> Array:
    """Unit headings in 2-D or 3-D, each turned towards its unit wish by at most this angle, or these, (n, 1)."""
    if np.all(most >= np.pi):
        return wish
    most = np.minimum(most, np.pi)
    cosine = np.einsum("nd,nd->n", heading, wish)[:, None]
    across = wish - cosine * heading
    if (opposed := (cosine[:, 0] < 0) & (lengths(across) < 1e-9)).any():
        # For an about-turn any side will do: take the axis that is farthest from the heading.
        own = heading[opposed]
        axis = np.eye(heading.shape[1])[np.abs(own).argmin(axis=1)]
        across[opposed] = axis - (axis * own).sum(axis=1, keepdims=True) * own
    return np.where(cosine >= np.cos(most), wish, unit(np.cos(most) * heading + np.sin(most) * unit(across)))
