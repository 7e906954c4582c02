"""Draws one picture of each kind of view into the file named first. `weak` then pretends to a poor driver."""

import sys
from dataclasses import replace

import numpy as np
from support import scenario

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.render import offscreen
from swarmscope.render.scenes.request import request_for
from swarmscope.render.scenes.stage import Stage, scene_for
from swarmscope.render.visuals import driver

offscreen.make_current()
if "weak" in sys.argv:
    from vispy.gloo import glir

    weak = replace(driver.limits(), point=3, texture=512)
    driver.limits = lambda: weak
    set_size = glir.GlirTexture2D.set_size

    def refuse_large(self, shape, *formats):
        assert max(shape) <= weak.texture, shape
        set_size(self, shape, *formats)

    glir.GlirTexture2D.set_size = refuse_large
    glir.GlirProgram.draw = lambda self, mode, *rest, draw=glir.GlirProgram.draw: (
        mode == "points" or draw(self, mode, *rest)  # every glyph here is over the limit
    )


def picture(source, steps=0, zoom=1, **view):
    run = Run(replace(source, view=source.view.model_copy(update=view)))
    for _ in range(steps):
        run.advance()
    frame = run.frame(request_for(run.scenario.view))
    scene, stage = scene_for(run.scenario, frame, run.pace), Stage()
    stage.draw([scene], [frame], (960, 720), 1)
    if zoom > 1:
        scene.camera.zoom(zoom, scene.camera.project(frame.position[0]))
    return stage.picture([scene], [frame], (960, 720))[..., :3]


tunnel = scenario(
    "crowd",
    agents=30,
    outline="POLYGON ((0 0, 2000 0, 2000 4, 0 4, 0 0))",
    objects=[("exit", "LINESTRING (2000 0, 2000 4)")],
)
room = load_scenario("crowd/scare-at-door")
views = {
    "room": picture(room, field="potential", caption="A title that is wider than the largest texture " * 2),
    "close-up": picture(room, zoom=40),
    "tunnel": picture(tunnel, field="potential"),
    "inside the tunnel": picture(tunnel, zoom=150, field="potential"),
    "three dimensions": picture(load_scenario("couzin/torus-3d")),
    "line": picture(load_scenario("eftimie/zigzag"), steps=200),
    "vectors": picture(load_scenario("kinetic/swarm"), steps=3, field="flux"),
}
np.savez(sys.argv[1], **views)
