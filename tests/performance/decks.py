"""The time and the memory of a default run of each deck: PROGRAM DECK..."""

import sys
from pathlib import Path

from measure import measure

for deck in map(Path, sys.argv[2:]):
    cost = measure(sys.argv[1], deck)
    print(f"  {deck.stem:20} {cost.solve:7.3f} s {cost.memory:5.0f} MB", flush=True)
