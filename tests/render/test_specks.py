"""A swarm that is painted as one picture looks as if the driver had drawn its points."""

import subprocess
import sys

import numpy as np
import pytest
from support import environment

from swarmscope.render.visuals import specks

BOTH_WAYS = """
import sys, numpy as np
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.render import offscreen
from swarmscope.render.scenes.request import request_for
from swarmscope.render.scenes.stage import Stage, scene_for
from swarmscope.render.visuals import gl_painter, specks

offscreen.make_current()
run = Run(load_scenario("vicsek").changed({"agents": 40_000}))
frame, pictures, calls, painted = run.frame(request_for(run.scenario.view)), [], [], specks.painted
specks.painted = lambda *given: calls.append(1) or painted(*given)
for gl_painter._MANY in (10**9, 0):
    pictures.append(Stage().picture([scene_for(run.scenario, frame, run.pace)], [frame], (480, 400)))
    assert bool(calls) == (gl_painter._MANY == 0)
np.save(sys.argv[1], pictures)
"""


@pytest.mark.parametrize("side", [1, 2, 3])
def test_each_agent_inks_the_pixels_whose_centres_its_square_covers(side):
    rng = np.random.default_rng(side)
    position, values = rng.uniform(-2, 12, (60, 2)).astype("f4"), rng.uniform(-1, 5, 60)
    colours, place = rng.integers(1, 256, (4, 3), np.uint8), np.array([1.0, 30.0, 4.0, -3.0])
    expected, (rows, columns) = np.zeros((30, 40, 4), np.uint8), np.mgrid[:30, :40] + 0.5
    for (x, y), value in zip(place[:2] + place[2:] * position, values, strict=True):
        covered = (abs(columns - x) < side / 2) & (abs(rows - y) < side / 2)
        expected[covered] = *colours[int(np.clip(value, 0, 3))], 255
    assert expected.any()
    np.testing.assert_array_equal(
        specks.painted(position, values, (0, 4), colours, place, side, (40, 30)), expected
    )


@pytest.mark.slow
def test_the_picture_matches_the_drivers_points(tmp_path):
    subprocess.run([sys.executable, "-c", BOTH_WAYS, tmp_path / "both.npy"], env=environment(), check=True)
    points, picture = np.load(tmp_path / "both.npy").astype(int)
    drawn = (abs(points - points[-1, 0]).max(axis=2) > 30).sum()
    assert drawn > 20_000 and (abs(points - picture).max(axis=2) > 30).sum() < 0.03 * drawn
