"""What the OpenGL driver can do. Version 2.1 promises little, so the painter asks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from vispy import gloo


@dataclass(frozen=True)
class Limits:
    point: float  # the largest, in device pixels
    texture: int  # the longest side
    picture: int  # the longest side that can be drawn offscreen
    float_textures: bool


def limits() -> Limits:
    """Of the current context."""
    gl: Any = gloo.gl
    point, texture, buffer, viewport = (
        np.ravel(gl.glGetParameter(name))
        for name in (
            gl.GL_ALIASED_POINT_SIZE_RANGE,
            gl.GL_MAX_TEXTURE_SIZE,
            gl.GL_MAX_RENDERBUFFER_SIZE,
            gl.GL_MAX_VIEWPORT_DIMS,
        )
    )
    floats = "GL_ARB_texture_float" in gl.glGetParameter(gl.GL_EXTENSIONS).split()
    return Limits(float(point[-1]), int(texture[0]), int(min(*buffer, *viewport)), floats)


def name() -> str:
    gl: Any = gloo.gl
    return f"{gl.glGetParameter(gl.GL_RENDERER)}, OpenGL {gl.glGetParameter(gl.GL_VERSION)}"
