"""Every view draws on the least that OpenGL 2.1 offers, and a driver that draws nothing is found out."""

import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, environment, swarmscope

from swarmscope.render.visuals.texels import part_that_fits

STRICT = {
    "MESA_GL_VERSION_OVERRIDE": "2.1",
    "MESA_GLSL_VERSION_OVERRIDE": "120",
    "MESA_EXTENSION_OVERRIDE": "-GL_ARB_texture_float",
}
needs_mesa = pytest.mark.skipif(sys.platform != "linux", reason="spoils the driver with Mesa's variables")


def views(path, *flags, **variables):
    env = environment(PYTHONPATH=str(ROOT / "tests"), **variables)
    result = subprocess.run(
        [sys.executable, ROOT / "tests/render/views.py", path, *flags], env=env, capture_output=True
    )
    assert result.returncode == 0 and b"WARNING" not in result.stderr, result.stderr.decode()
    return {name: pixels.astype(int) for name, pixels in np.load(path).items()}


@pytest.mark.slow
def test_a_strict_driver_with_small_points_and_textures_draws_the_same(tmp_path):
    usual, weak = views(tmp_path / "usual.npz"), views(tmp_path / "weak.npz", "weak", **STRICT)
    for name, pixels in usual.items():
        drawn = (np.abs(pixels - pixels[0, 0]).max(axis=2) > 30)[60:].sum()
        different = (np.abs(pixels - weak[name]).max(axis=2) > 30)[60:].sum()  # the title is thinned
        assert drawn > 1500 and different < 0.02 * drawn, (name, drawn, different)


@pytest.mark.parametrize(("start", "length"), [(10, 900), (-50_000, 200_000), (-9000, 20_000), (900, 30_000)])
def test_a_long_field_is_cut_and_thinned_but_stays_in_its_place(start, length):
    part, left, wide = part_that_fits(20_000, start, length, 1000, 256)
    kept = np.arange(20_000)[part]
    assert 3 < len(kept) <= 256
    centres = left + wide * (np.arange(len(kept)) + 0.5) / len(kept)
    assert centres == pytest.approx(start + length * (kept + 0.5) / 20_000)
    assert left <= max(0, start) and centres[-1] + wide / len(kept) >= min(1000, start + length)


@needs_mesa
def test_a_driver_that_draws_nothing_fails_the_doctor_and_makes_no_black_film(tmp_path):
    env = environment(GALLIUM_NOOP="1")
    doctor = swarmscope("doctor", env=env)
    assert doctor.returncode == 1 and "wrongly or not at all" in doctor.stdout
    film = swarmscope("record", "vicsek", "--frames", 1, "--out", tmp_path / "a.mp4", env=env)
    assert (
        film.returncode == 1 and "nothing can be drawn" in film.stderr and not (tmp_path / "a.mp4").exists()
    )


@pytest.mark.skipif(sys.platform != "win32", reason="only on Windows does Qt bring a driver of its own")
def test_qts_software_driver_draws():
    doctor = swarmscope("doctor", env=environment(SWARMSCOPE_SOFTWARE="1"))
    assert doctor.returncode == 0 and "right pixels" in doctor.stdout and "Gallium" in doctor.stdout
