"""Prints the performance table: `scripts/benchmark [CASE]...`. Nothing else should be running."""

import os
import sys

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import costs
import fitting
import loading
import loops
import peers
import scaling
import windows

from swarmscope.models.numerics.threads import set_threads

CASES = (
    peers.vicsek, peers.boids, peers.crowd, peers.walking, peers.eikonal, peers.multipole, peers.kinetic,
    windows.drawing, scaling.threads, scaling.growth, scaling.trees, scaling.memory, scaling.clumps, windows.window, windows.live,
    windows.launch, windows.first_launch, loading.tracks, scaling.migration, fitting.fit, scaling.neighbours, loops.tight, costs.sweep, costs.models,
)  # fmt: skip

if __name__ == "__main__":
    known = {case.__name__: case for case in CASES}
    if unknown := set(sys.argv[1:]) - known.keys():
        sys.exit(f"unknown case {unknown.pop()}; choose from {', '.join(known)}")
    set_threads(1)
    print("| Work | Measured | Figure | Target | |\n| --- | --- | --- | --- | --- |")
    for name in sys.argv[1:] or known:
        for row in known[name]():
            print(row, flush=True)
