"""Runs the manual's SLURM recipe on a real cluster of one node, and cancels a job on the way. For root on Debian.

It installs what it needs. The cluster lives in a temporary folder, and in a network that nothing else can reach.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import checkout

PYTHON = checkout.program("python")
_INSIDE = "--inside-its-own-network"


def configuration(folder: Path) -> str:
    node = "NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000"
    settings = {
        "ClusterName": "trial",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "AuthInfo": f"socket={folder}/munge.socket",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "slurmctld.pid",
        "SlurmdPidFile": folder / "slurmd.pid",
    }
    lines = [
        *(f"{key}={value}" for key, value in settings.items()),
        node,
        "PartitionName=all Nodes=ALL Default=YES",
    ]
    return "\n".join(lines) + "\n"


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout


def wait_for(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 600
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"Gave up waiting for {what}.")
        time.sleep(0.1)


def start(stack: ExitStack, *command: str | Path, quiet: bool = True) -> subprocess.Popen[bytes]:
    process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL if quiet else None))
    stack.callback(process.terminate)
    return process


def start_slurm(stack: ExitStack, folder: Path) -> None:
    # SLURM finds its own name only if there is an address besides 127.0.0.1.
    for command in (
        "ip link set lo up",
        "ip address add 127.0.0.2/8 dev lo",
        "hostname localhost",
        "mungekey -c -k munge.key",
    ):
        subprocess.run(command.split(), check=True)
    (folder / "slurm.conf").write_text(configuration(folder))
    os.environ |= {"SLURM_CONF": str(folder / "slurm.conf"), "DASK_JOBQUEUE__SLURM__INTERFACE": "lo"}
    places = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    start(
        stack,
        "munged",
        "--foreground",
        "--force",
        *(f"--{flag}={folder}/munge.{end}" for flag, end in places.items()),
    )
    wait_for("munge", (folder / "munge.socket").exists)
    start(stack, "slurmctld", "-D")
    start(stack, "slurmd", "-D")
    wait_for("an idle node", lambda: "idle" in output("sinfo"))
    stack.callback(wait_for, "the jobs to end", lambda: not output("squeue", "--noheader"))
    stack.callback(subprocess.run, ["scancel", "--partition=all"])


def check(stack: ExitStack, folder: Path) -> None:
    manual = (checkout.ROOT / "docs" / "clusters.md").read_text(encoding="utf-8")
    recipe = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[0]
    *sweep, out = re.findall(r'sweep = "(.*)"', recipe)[0].split()
    (folder / "sweep.py").write_text(recipe)
    script, journal = start(stack, PYTHON, "sweep.py", quiet=False), folder / out / "runs.jsonl"

    def done() -> int:
        return journal.read_bytes().count(b"\n") if journal.exists() else 0

    def both_at_work() -> bool:
        return (
            sum("Registered to" in log.read_text() for log in folder.glob("logs/*.err")) == 2 and done() >= 4
        )

    wait_for("two workers", lambda: script.poll() is not None or both_at_work())
    if len(jobs := output("squeue", "--noheader", "--format=%i").split()) != 2:
        sys.exit("Two jobs should be running.")
    subprocess.run(["scancel", jobs[0]], check=True)
    wait_for(
        "the cancelled job to end",
        lambda: jobs[0] not in output("squeue", "--noheader", "--format=%i").split(),
    )
    before = done()
    if script.wait(900) or done() == before:
        sys.exit("The sweep failed, or had ended before the job was cancelled.")
    subprocess.run([PYTHON, "-m", "swarmscope", *sweep, "local"], check=True, stdout=subprocess.DEVNULL)
    if (folder / out / "results.csv").read_bytes() != (folder / "local" / "results.csv").read_bytes():
        sys.exit("The cluster's table differs from a local sweep's.")
    print(
        f"Passed: a job was cancelled after {before} of {done()} runs, and the table equals a local sweep's."
    )


def main() -> None:
    if sys.argv[1:] != [_INSIDE]:
        if os.geteuid() or checkout.install_system_packages(["slurm-wlm", "munge", "iproute2"]):
            sys.exit("This check needs root.")
        checkout.set_up(["cluster"])
        sys.exit(subprocess.call(["unshare", "--net", "--uts", sys.executable, __file__, _INSIDE]))
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        os.chdir(name)
        start_slurm(stack, Path(name))
        check(stack, Path(name))


if __name__ == "__main__":
    main()
