"""One run of a program on a deck, and what it cost."""

import json
import os
import subprocess
import time
from pathlib import Path
from typing import NamedTuple, Sequence


class Cost(NamedTuple):
    solve: float  # seconds, with the mesh and the estimate
    process: float  # seconds, with MPI's start and the reading
    memory: float  # MB at the peak


def measure(program: str, deck: Path, settings: Sequence[str] = ()) -> Cost:
    command = [program, str(deck), "--json"]
    command += [word for setting in settings for word in ("--set", setting)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout is not None
        summary = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    wall = time.perf_counter() - start
    if status != 0:
        raise SystemExit(f"{' '.join(command)} ended with {os.waitstatus_to_exitcode(status)}")
    seconds = json.loads(summary)["seconds"]
    return Cost(seconds["setup"] + seconds["solve"], wall, usage.ru_maxrss / 1024)


def report(title: str, first: Cost, second: Cost) -> None:
    print(f"  {title}", flush=True)
    for name, before, after in zip(Cost._fields, first, second):
        print(f"    {name:8} {before:8.3f} and {after:8.3f}, ratio {after / before:5.1f}", flush=True)
