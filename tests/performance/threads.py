"""Runs decks with one thread and with two, in turn: PROGRAM DECK..."""

import os
import statistics
import sys
from pathlib import Path

from measure import Cost, measure, report

ROUNDS = 7


def cost_with(threads: int, deck: Path) -> Cost:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    return measure(sys.argv[1], deck)


def main() -> None:
    for deck in map(Path, sys.argv[2:]):
        runs = [(cost_with(2, deck), cost_with(1, deck)) for _ in range(ROUNDS)]
        two, one = (Cost(*map(statistics.median, zip(*costs))) for costs in zip(*runs))
        report(f"{deck.stem}: two threads, and one", two, one)


main()
