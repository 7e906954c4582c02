"""Our kernels beside other packages', on one thread."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import numpy as np
import shapely
from timing import Row, against, medians, start, steps

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import from_table

# fmm2dpy needs NumPy 1, so it has a folder and a process of its own. It sums once for each line that it is sent.
_NUMPY_1 = Path(sys.prefix, "fmm2dpy")
_FMM2D = """
import sys, fmm2dpy, numpy as np
points = np.random.default_rng(1).random((100_000, 2)).T.copy("F")
for _ in sys.stdin:
    fmm2dpy.rfmm2d(eps=1e-3, sources=points, charges=np.ones(100_000), pg=2)
    print(flush=True)
"""


def vicsek() -> Iterator[Row]:
    import vicsek as pyvicsek

    ours, side = start("vicsek", agents=100_000, density=4.0, sight=1.0), (100_000 / 4) ** 0.5
    particles = pyvicsek.initialize_random_particles(100_000, side, 0.03, 2, seed=1)
    peer = pyvicsek.Vicsek(side, particles, 1.0, 0.03, 0.5, seed=1)
    yield against("Vicsek step, 100,000 agents", "pyvicsek", *medians(peer.step, ours.advance, rounds=21), 25)


def boids() -> Iterator[Row]:
    from mesa.examples.basic.boid_flockers.model import BoidFlockers

    def peer() -> None:
        model = BoidFlockers(400, 150, 150, vision=15, separation=1, seed=1)
        for _ in range(100):
            model.step()

    run = start("boids")
    first = run.checkpoint()

    def ours() -> None:
        for _ in range(500):  # as long as the peer takes, so that both meet the same noise
            run.restore(first)
            steps(run, 100)()

    theirs, many = medians(peer, ours, rounds=5)
    yield against("Boids, 400 birds, 100 steps", "Mesa", theirs, many / 500, 2000)


def hall(agents: int = 10_000, attacker: bool = False, **parameters: Any) -> Run:
    """A 77 m hall at 10,000 people, with a row of pillars and one 2 m exit."""
    side = 77 * (agents / 10_000) ** 0.5
    pillars = [shapely.Point(x, side - 8).buffer(0.5, quad_segs=2) for x in np.arange(7, side - 3, 7)]
    objects = [("exit", shapely.LineString([(side / 2 - 1, side), (side / 2 + 1, side)]))]
    objects += [("obstacle", pillar) for pillar in pillars] + [
        ("predator", shapely.Point(side / 2, side / 2))
    ] * attacker
    world = {
        "outline": shapely.box(0, 0, side, side).wkt,
        "objects": [{"kind": k, "shape": s.wkt} for k, s in objects],
    }
    values = {"agents": agents, **parameters}
    return Run(from_table({"format": 1, "model": "crowd", "parameters": values, "world": world}))


def crowd() -> Iterator[Row]:
    import jupedsim
    import pyrvo

    calm, attacked = hall(), hall(attacker=True)
    world = calm.scenario.world
    door = shapely.box(37.5, 77, 39.5, 78)
    floor = world.outline.union(door).difference(
        shapely.union_all([item.shape for item in world.of_kind("obstacle")])
    )
    peer = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
    stage = peer.add_exit_stage(shapely.box(37.5, 77.2, 39.5, 78))
    journey = peer.add_journey(jupedsim.JourneyDescription([stage]))
    for x, y in calm.model.position.tolist():
        peer.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(
                position=(x, y), journey_id=journey, stage_id=stage
            )
        )
    orca = pyrvo.RVOSimulator(calm.model.dt, 1.5, 10, 2.0, 2.0, 0.2, 1.34)
    for x, y in calm.model.position.tolist():
        way = np.array([38.5 - x, 77 - y])
        orca.set_agent_pref_velocity(orca.add_agent((x, y)), tuple(1.34 * way / np.hypot(*way)))
    second, equal = round(1 / calm.model.dt), hall(time_step=peer.delta_time())
    # Two seconds at a time, so that every route solve is counted, whatever its interval.
    theirs, avoiding, ours, ours_attacked, ours_equal = (
        seconds / 2
        for seconds in medians(
            lambda: peer.iterate(round(2 / peer.delta_time())),
            lambda: [orca.do_step() for _ in range(2 * second)],
            steps(calm, 2 * second),
            steps(attacked, 2 * second),
            steps(equal, round(2 / peer.delta_time())),
            rounds=3,
        )
    )
    yield against("10,000 people, a simulated second", "JuPedSim", theirs, ours, 150)
    yield against("The same at JuPedSim's step of 0.01 s", "JuPedSim", theirs, ours_equal, 20)
    yield against("The same with an attacker", "JuPedSim, without one", theirs, ours_attacked, 20)
    yield against("10,000 people, a simulated second", "RVO2, with no routes or walls", avoiding, ours, 1)


def walking() -> Iterator[Row]:
    """The default law beside the density law, which was the default of version 0.1."""
    for work, attacker in (("10,000 people by time gap", False), ("The same with an attacker", True)):
        runs = hall(attacker=attacker, walking="density"), hall(attacker=attacker)
        # Six seconds at a time, so that several route solves are counted under either law.
        times = medians(*(steps(run, round(6 / run.model.dt)) for run in runs), rounds=3)
        yield against(work, "by density", times[0] / 6, times[1] / 6, 1)


def eikonal() -> Iterator[Row]:
    import eikonalfm
    from scipy.ndimage import gaussian_filter

    from swarmscope.models.numerics.eikonal import solve_dense

    hills = gaussian_filter(np.random.default_rng(1).random((512, 512)), 12)
    cost = 1 + 22 * ((hills - hills.min()) / np.ptp(hills)) ** 3
    speed, goal = 1 / cost, np.full((512, 512), np.inf)
    goal[0, 256] = 0
    works = (
        lambda: eikonalfm.fast_marching(speed, (0, 256), (0.1, 0.1), 1),
        lambda: solve_dense(cost, goal, 0.1),
    )
    np.testing.assert_allclose(works[1](), works[0](), rtol=1e-4)
    yield against("Eikonal, 512 × 512", "eikonalfm", *medians(*works, rounds=15), 8)


def multipole() -> Iterator[Row]:
    import pyfmmlib

    from swarmscope.models.numerics.distant.multipole import all_pairs_force

    points = np.random.default_rng(1).random((100_000, 2))
    offsets = points[:200, None] - points
    exact = (offsets / ((offsets**2).sum(axis=2, keepdims=True) + 1e-300)).sum(axis=1)
    assert np.linalg.norm(all_pairs_force(points)[:200] - exact) < 1e-3 * np.linalg.norm(exact)

    def peer() -> None:
        pyfmmlib.fmm_part(
            "g", iprec=1, kernel=pyfmmlib.LaplaceKernel(), sources=points, mop_charge=np.ones(len(points))
        )

    work = "All-pairs 1/r force, 100,000 points"
    yield against(work, "pyfmmlib", *medians(peer, lambda: all_pairs_force(points), rounds=5), 50)
    if not _NUMPY_1.exists():
        return
    environment = os.environ | {"PYTHONPATH": str(_NUMPY_1)}
    with Popen([sys.executable, "-c", _FMM2D], stdin=PIPE, stdout=PIPE, bufsize=0, env=environment) as other:

        def ask() -> None:
            assert other.stdin and other.stdout and other.stdin.write(b"\n") and other.stdout.readline()

        yield against(work, "fmm2dpy", *medians(ask, lambda: all_pairs_force(points)), 50)


def kinetic() -> Iterator[Row]:
    from kinetic_baseline import Baseline

    run = start("kinetic/bump", cells=64, headings=64)
    before, headings = (run.model.results()[name] for name in ("distribution", "grid_heading"))
    peer = Baseline(run.model.p, before, headings)
    for _ in range(4):
        peer.step()
        run.advance()
    after = run.model.results()["distribution"]
    assert np.linalg.norm(after - peer.u) < 0.05 * np.linalg.norm(after - before), (
        "the two solve different equations"
    )
    first = run.checkpoint()
    theirs, many = medians(peer.step, lambda: [(run.restore(first), steps(run, 10)()) for _ in range(10)])
    yield against("Kinetic step, 64 × 64 × 64", "RK4 with an FFT per pair of angles", theirs, many / 100, 400)
