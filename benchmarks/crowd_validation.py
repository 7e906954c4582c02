"""Prints one table and draws one plot: real experiments, our default crowd and JuPedSim's default model.

Both models get the same floor, and people at the same places and times. It takes several minutes, nearly all of
them JuPedSim's.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from crowd_cases import FRAME, Case, Figure, Tracks, cases

from swarmscope.lab.reference import markdown_table
from swarmscope.lab.verifying.verify import FIRST_SEED
from swarmscope.models.numerics import threads

Row = tuple[Figure, np.ndarray, np.ndarray]  # with our values and the peer's, one for each seed


def jupedsim(case: Case, ours: Tracks) -> Tracks:
    """Someone whose place is taken when they are due waits, as at our entrances."""
    import jupedsim as jps

    peer = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=case.floor)
    stages = [peer.add_exit_stage(goal) for goal in case.goals.values()]
    journeys = [peer.add_journey(jps.JourneyDescription([stage])) for stage in stages]
    born = np.isfinite(ours[..., 0]).argmax(axis=0)
    tracks, rows, waiting = case.blank_tracks(), {}, []
    for frame, places in enumerate(tracks):
        waiting += np.flatnonzero(born == frame).tolist()
        for row in list(waiting):
            x, y = ours[born[row], row].tolist()
            goal = int(bool(case.counterflow) and y < 0)
            person = jps.CollisionFreeSpeedModelAgentParameters(
                position=(x, y), journey_id=journeys[goal], stage_id=stages[goal]
            )
            try:
                rows[peer.add_agent(person)] = row
            except RuntimeError:
                continue
            waiting.remove(row)
        for agent in peer.agents():
            places[rows[agent.id]] = agent.position
        peer.iterate(round(FRAME / peer.delta_time()))
    return tracks


def mean_of(values: np.ndarray) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan


def cell(figure: Figure, values: np.ndarray) -> str:
    mean, clogs = mean_of(values), int(np.isnan(values).sum())
    if np.isnan(mean):
        return "clogs"
    if figure.band:
        verdict = "inside" if figure.band[0] <= mean <= figure.band[1] else "outside"
    else:
        verdict = f"{round(100 * (mean / figure.real - 1)):+d} %".replace("-", "−")
    return f"{mean:.2f} ({verdict}" + (f"; {clogs} of {len(values)} clog)" if clogs else ")")


def table(rows: list[Row]) -> str:
    lines = []
    for figure, own, peer in rows:
        real = f"{figure.real:.2f}" + (" ({:.2f} to {:.2f})".format(*figure.band) if figure.band else "")
        lines.append(
            [f"{figure.label}, {figure.unit}", real, cell(figure, own), cell(figure, peer), figure.role]
        )
    return markdown_table(["Figure", "Experiment", "Swarmscope", "JuPedSim 1.4.2", "Ours is"], lines)


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure as Picture

    picture = Picture(figsize=(8, 6), layout="constrained")
    axes = picture.subplots()
    real, own, peer = np.array([(figure.real, mean_of(a), mean_of(b)) for figure, a, b in rows]).T
    own, peer, place = 100 * (own / real - 1), 100 * (peer / real - 1), np.arange(len(rows))
    for at, (figure, _, _) in enumerate(rows):
        low, high = 100 * (np.array(figure.band) / figure.real - 1) if figure.band else (-10, 10)
        axes.barh(
            at, high - low, 1, low, color="0.9", label=None if at else "within 10 %, or the single-file band"
        )
    predicted = np.array([figure.role == "predicted" for figure, _, _ in rows])
    axes.axvline(0, color="0.4", linewidth=0.8)
    axes.plot(own[predicted], place[predicted], "o", color="C0", label="Swarmscope, predicted")
    axes.plot(
        own[~predicted], place[~predicted], "o", color="C0", fillstyle="none", label="Swarmscope, fitted"
    )
    axes.plot(peer, place, "x", color="C1", label="JuPedSim, untuned (absent where it clogs)")
    axes.set_yticks(
        place, [figure.label + " (assumed)" * (figure.role == "assumed") for figure, _, _ in rows]
    )
    axes.set(xlabel="Difference from the experiment (%)", ylim=(len(rows) - 0.5, -0.5))
    picture.legend(loc="outside lower center", ncols=2, frameon=False)
    picture.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each case to average")
    parser.add_argument("--peer-seeds", type=int, default=1, help="how many of them JuPedSim repeats")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--plot", type=Path, help="the picture to write")
    options = parser.parse_args()
    threads.set_threads(1)
    rows: list[Row] = []
    for case in cases():
        own = [case.simulate(options.first_seed + k) for k in range(options.seeds)]
        peer = [jupedsim(case, tracks) for tracks in own[: options.peer_seeds]]
        for figure in case.figures:
            rows.append(
                (figure, np.array(list(map(figure.read, own))), np.array(list(map(figure.read, peer))))
            )
        print(".", end="", file=sys.stderr, flush=True)
    print(table(rows), end="")
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    main()
