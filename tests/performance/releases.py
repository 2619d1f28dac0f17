"""Runs decks with two programs in turn: OLD NEW ROUNDS [PARAMETER=VALUE...] DECK..."""

import statistics
import sys
from pathlib import Path

from measure import Cost, measure


def compare(programs: list[str], rounds: int, deck: Path, settings: list[str]) -> tuple[float, float]:
    runs = [[measure(program, deck, settings) for program in programs] for _ in range(rounds)]
    old, new = (Cost(*map(statistics.median, zip(*costs))) for costs in zip(*runs))
    print(
        f"  {deck.stem:20} solve {1e3 * old.solve:6.0f} ms, now {1e3 * new.solve:5.0f},"
        f" ratio {old.solve / new.solve:5.1f}; process {old.process / new.process:5.1f};"
        f" {old.memory:5.0f} MB, now {new.memory:4.0f}, ratio {old.memory / new.memory:4.1f}",
        flush=True,
    )
    return old.solve / new.solve, old.process / new.process


def main() -> None:
    settings = [word for word in sys.argv[4:] if "=" in word]
    decks = [Path(word) for word in sys.argv[4:] if word not in settings]
    pairs = []
    for deck in decks:
        try:
            pairs.append(compare(sys.argv[1:3], int(sys.argv[3]), deck, settings))
        except SystemExit as failure:
            print(f"  left out: {failure}")
    for name, ratios in zip(("solve", "process"), zip(*pairs)):
        print(f"  {name}: geometric mean {statistics.geometric_mean(ratios):.2f}, least {min(ratios):.2f}")


main()
