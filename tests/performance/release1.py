"""Times release 1's Automatic decks, and a whole small run, with two programs: OLD NEW."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

DECKS = Path(__file__).resolve().parents[1] / "release1/decks"
ROUNDS = 7


def seconds(program, deck):
    """Those of the solve, and those of the process."""
    start = time.perf_counter()
    done = subprocess.run([program, DECKS / f"{deck}.xml", "--json"], capture_output=True, check=True)
    wall = time.perf_counter() - start
    spent = json.loads(done.stdout)["seconds"]
    return spent["setup"] + spent["solve"], wall


def compare(deck, which):
    rounds = [[seconds(program, deck)[which] for program in sys.argv[1:3]] for _ in range(ROUNDS)]
    old, new = map(statistics.median, zip(*rounds))
    print(f"  {deck:20}{1e3 * old:7.0f} ms, now {1e3 * new:4.0f} ms, ratio {old / new:.1f}")


print("Automatic, with its estimate")
for name in ("hot_wall", "constant_source", "variable_reaction", "plate", "peak", "two_layers"):
    compare(name, 0)
print("A whole process that no launcher started")
compare("four_layers", 1)
