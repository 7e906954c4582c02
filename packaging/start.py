"""The bundle's entry point, under both of its names. Sweep workers start as copies of this program."""

import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # Without a console there are no streams, and libraries take them for granted.
    sys.stdout, sys.stderr = (stream or open(os.devnull, "w") for stream in (sys.stdout, sys.stderr))  # noqa: SIM115
    multiprocessing.freeze_support()

    from swarmscope.main import main, windowed

    windowed() if Path(sys.argv[0]).stem.lower() == "swarmscope-window" else main()
