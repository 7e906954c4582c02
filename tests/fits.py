"""Simulated tracks to fit."""

import numpy as np
from support import advance, start

from swarmscope.lab.fitting.problem import Options
from swarmscope.lab.fitting.request import read_source, request
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.lab.tracks.samples import Choices


def posed(path, model, free, **choices):
    source = read_source([path], Choices(**choices))
    return request(source, [(model, load_scenario(model))], free, Options()).problems[model]


def write_run(path, model, steps, *, skip=0, lose=0.0, swap=0, **details):
    """A table of nothing but id, time and position. A share of its points may be lost, and some ids swapped."""
    run, rng, rows = advance(start(model, **details), skip), np.random.default_rng(0), []
    names = np.arange(100_000)
    for step in range(steps + 1):
        frame = run.frame()
        if swap and step and step % (steps // swap) == 0:
            pair = rng.choice(frame.id, 2, replace=False)
            names[pair] = names[pair[::-1]]
        rows.append(np.c_[names[frame.id], np.full(len(frame.id), step * run.model.dt), frame.position])
        run.advance()
    table = np.vstack(rows)
    header = ",".join(["id", "time_s", "x_m", "y_m", "z_m"][: table.shape[1]])
    np.savetxt(path, table[rng.random(len(table)) >= lose], "%.8g", ",", header=header, comments="")
    return path
