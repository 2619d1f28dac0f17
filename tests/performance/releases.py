"""Times decks with two programs in turn: OLD NEW ROUNDS DECK..."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path


def seconds(program: str, deck: str) -> tuple[float, float]:
    """Those of the solve, and those of the process."""
    start = time.perf_counter()
    done = subprocess.run([program, deck, "--json"], capture_output=True, check=True)
    wall = time.perf_counter() - start
    spent = json.loads(done.stdout)["seconds"]
    return spent["setup"] + spent["solve"], wall


def compare(programs: list[str], rounds: int, deck: str) -> None:
    times = [[seconds(program, deck) for program in programs] for _ in range(rounds)]
    print(f"  {Path(deck).stem:20}", end="")
    for which, label in enumerate(("solve", "process")):
        old, new = (statistics.median(run[which] for run in runs) for runs in zip(*times))
        print(f"  {label} {1e3 * old:6.0f} ms, now {1e3 * new:5.0f} ms, ratio {old / new:5.1f}", end="")
    print(flush=True)


for path in sys.argv[4:]:
    compare(sys.argv[1:3], int(sys.argv[3]), path)
