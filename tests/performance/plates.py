"""Writes a deck of an everyday plate for each seed: FOLDER FIRST_SEED COUNT"""

import json
import math
import random
import sys
from pathlib import Path
from typing import Any

Entries = dict[str, Any]

KINDS = ("conduction", "reaction", "flow", "nonlinear")
SOURCES = (1, 1, "1 + x*y/4", "exp(-4*(x^2 + y^2))")
FLOWS = ((1, 0.4), ("1 + y^2", 0), ("-y", "x"))
REACTIONS = ("u^2", "sinh(u)", "exp(u) - 1", "2*u/(0.2 + u)")
# Every outline keeps clear of the holes, which lie about these points.
CENTRES = ((-0.3, -0.1), (0.35, 0.15))


class Draw(random.Random):
    def decades(self, least: float, most: float) -> float:
        return float(f"{math.exp(self.uniform(math.log(least), math.log(most))):.3g}")

    def polygon(self) -> Entries:
        count = self.randint(4, 9)
        turns = [2 * math.pi * (k + self.uniform(-0.2, 0.2)) / count for k in range(count)]
        radii = [self.uniform(1.2, 2.0) for _ in turns]
        points = [[round(r * math.cos(t), 4), round(r * math.sin(t), 4)] for r, t in zip(radii, turns)]
        last = self.randint(1, count - 1)
        return {"a": {"Points": sum(points[:last + 1], [])}, "b": {"Points": sum(points[last:] + points[:1], [])}}

    def flower(self) -> Entries:
        radius = f"(1.3 + {self.uniform(0.05, 0.28):.2f}*cos({self.randint(2, 5)}*t))"
        curve = {"X": f"{radius}*cos(t)", "Y": f"{radius}*sin(t)"}
        joint = round(self.uniform(1, 3), 2)
        return {"a": {**curve, "Range": [0, joint]}, "b": {**curve, "Range": [joint, "2*pi"]}}

    def stadium(self) -> Entries:
        x = round(self.uniform(0.8, 3), 2)
        return {"a": {"Points": [-x, -1, x, -1]}, "b": {"Arc": [x, 0, 1, -90, 90]},
                "c": {"Points": [x, 1, -x, 1]}, "d": {"Arc": [-x, 0, 1, 90, 270]}}

    def notched(self) -> Entries:
        x, y, left, low = (round(self.uniform(*span), 2) for span in ((1.2, 2.5), (1, 1.5), (0, 0.9), (0.5, 0.8)))
        return {"a": {"Points": [-x, y, -x, -y, x, -y, x, low]}, "b": {"Points": [x, low, left, low, left, y, -x, y]}}

    def hole(self, x: float, y: float) -> Entries:
        size = self.decades(0.02, 0.15)
        if self.random() < 0.5:
            return {"Circle": [x, y, size]}
        corners = ((-1, -0.5), (1, -0.5), (1, 0.5), (-1, 0.5))
        return {"Polygon": [round(c, 5) for i, j in corners for c in (x + i * size, y + j * size)]}

    def equation(self, kind: str) -> Entries:
        terms: Entries = {"Diffusion": 1, "Reaction": 0, "Source": self.choice(SOURCES)}
        if kind == "reaction":
            terms |= {"Diffusion": self.decades(1e-10, 1e-2), "Reaction": 1}
        if kind == "flow":
            terms |= {"Diffusion": self.decades(2e-3, 0.1), "Reaction": self.choice((0, 1))}
            terms["Velocity X"], terms["Velocity Y"] = self.choice(FLOWS)
        if kind == "nonlinear":
            terms |= {"Diffusion": self.decades(1e-9, 1e-2), "Source": 1, "Nonlinear Reaction": self.choice(REACTIONS)}
        return terms

    def plate(self, kind: str) -> Entries:
        problem = self.equation(kind)
        diffusion = problem["Diffusion"]
        cooled = {"Robin": 0, "Robin Coefficient": float(f"{self.decades(0.1, 10) / math.sqrt(diffusion):.3g}")}
        # A flow that enters through a wall without a value would leave u to round-off.
        walls = [{"Dirichlet": 0}] + ([] if kind == "flow" else [{"Neumann": 0}, cooled])
        curves = self.choice((self.polygon, self.polygon, self.flower, self.stadium, self.notched))()
        problem |= {"Curves": curves, "Boundary": {"b": self.choice(walls)}}
        for number, centre in enumerate(CENTRES[:self.randint(0, 2)]):
            name = f"hole{number}"
            curves[name] = self.hole(*centre)
            if kind != "flow" and self.random() < 0.35:
                curves[name]["Region"] = True
                problem.setdefault("Regions", {})[name] = {"Diffusion": self.decades(diffusion / 20, diffusion * 20)}
            else:
                problem["Boundary"][name] = self.choice(walls + [{"Dirichlet": 1}])
        return problem


def main(folder: Path, first: int, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(first, first + count):
        kind = KINDS[seed % len(KINDS)]
        deck = {"Stroma": {"Problem": Draw(seed).plate(kind)}}
        (folder / f"{seed}_{kind}.yaml").write_text(json.dumps(deck))


main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
