"""Does a fit recover hidden values, and do its intervals hold them as often as they claim?

    python scripts/fit_trial.py [TRIALS] [CASE ...] [--first N] [--runs N] [--workers N]

Each trial draws values at random, simulates tracks, and fits a table of nothing but id, frame and position. Every
other trial loses a twentieth of its points and swaps some identities.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import swarmscope
from swarmscope.lab.fitting.problem import Options
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.models.core.frame import Frame

# The scenario, its fixed values, the steps to leave out and to record, the frame rate, and the free ranges.
CASES = {
    "vicsek": ("vicsek", {"agents": 150}, 100, 300, 1, {"noise": (0.5, 4), "speed": (0.02, 0.4), "sight": (0.5, 2)}),
    "couzin": ("couzin", {"agents": 60}, 200, 300, 10,
               {"orientation_width": (0.5, 12), "repulsion_range": (0.5, 2), "turning_rate": (20, 100)}),
    "crowd": ("crowd", {"agents": 60}, 0, 320, 16, {"desired_speed": (0.8, 2), "time_gap": (0.5, 1.5)}),
}  # fmt: skip


def write_tracks(frames: list[Frame], path: Path, rng: np.random.Generator, spoil: bool) -> None:
    rows = np.vstack([np.c_[f.id, np.full(len(f.id), k), f.position] for k, f in enumerate(frames)])
    if spoil:
        for frame in rng.integers(1, len(frames), 10):
            if len(ids := frames[frame].id) > 1:
                pair, later = rng.choice(ids, 2, replace=False), rows[:, 1] >= frame
                one, two = (later & (rows[:, 0] == who) for who in pair)
                rows[one, 0], rows[two, 0] = pair[::-1]
        rows = rows[rng.random(len(rows)) > 0.05]
    np.savetxt(path, rows, "%d,%d,%.6f,%.6f", header="id,frame,x,y", comments="")


def trial(case: str, number: int, folder: Path, runs: int, workers: int | None) -> tuple[dict, dict]:
    """The hidden values, and the fit's summary."""
    model, fixed, skipped, steps, fps, free = CASES[case]
    rng = np.random.default_rng([number, *case.encode()])
    hidden = {key: float(rng.uniform(*ends)) for key, ends in free.items()}
    seed = int(rng.integers(2**31))
    run, frames = Run(load_scenario(model).changed(fixed | hidden, seed=seed)), []
    for _ in range(skipped + steps + 1):
        frames.append(run.frame())
        run.advance()
    write_tracks(frames[skipped:], path := folder / f"{case}-{number}.csv", rng, spoil=number % 2 == 1)
    fit = swarmscope.fit(path, model, free, unit="m", fps=fps, runs=runs, workers=workers, seed=number)
    return hidden, fit.summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="?", type=int, default=20, help="for each case")
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--first", type=int, default=0, help="the number of the first trial")
    parser.add_argument("--runs", type=int, default=Options.runs)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    held, widths, poor = {}, {}, 0
    for number in range(given.first, given.first + given.trials):
        for case in given.cases:
            started = time.perf_counter()
            with tempfile.TemporaryDirectory() as folder:
                hidden, summary = trial(case, number, Path(folder), given.runs, given.workers)
            words, poor = [], poor + (summary["verdict"] == "poor")
            for key, value in hidden.items():
                found = summary["parameters"][key]
                inside = found["low"] <= value <= found["high"]
                held.setdefault((case, key), []).append(inside)
                widths.setdefault((case, key), []).append(
                    (found["high"] - found["low"]) / np.ptp(found["range"])
                )
                words.append(
                    f"{key} {value:.4g} {'in' if inside else 'NOT IN'} {found['low']:.4g}:{found['high']:.4g}"
                )
            facts = f"{summary['verdict']}, discrepancy {summary['discrepancy']:.2g}, {time.perf_counter() - started:.0f} s"
            print(f"{case} {number}: {'; '.join(words)} ({facts})", flush=True)
            if summary["verdict"] != "good":
                print(*(f"    {line}" for line in summary["findings"]), sep="\n", flush=True)
    print(
        "\n| Model | Parameter | Intervals that hold the truth | Median width, of the range |\n| --- | --- | --- | --- |"
    )
    for (case, key), hits in held.items():
        print(
            f"| `{case}` | `{key}` | {sum(hits)} of {len(hits)} | {100 * np.median(widths[case, key]):.1f} % |"
        )
    hits = np.concatenate(list(held.values()))
    print(
        f"\nIn all, {hits.sum()} of {len(hits)}. Called a poor fit: {poor} of {given.trials * len(given.cases)}."
    )


if __name__ == "__main__":
    main()
