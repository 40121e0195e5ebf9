"""Draws a seeded version 1 or 2 layout, and then a tight diagram and steel round it."""

import math
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planting_sizes import MIN_CUT, PIPE_CLASS
from planting_steel import HEADINGS, Box, Heading, Point, Steel, around, distance, point, text

SIZES: list[dict[str, Any]] = [size for size in PIPE_CLASS["sizes"] if size["dn"] <= 150]
"""A seed must draw the same case however the catalogue grows."""


def moved(start: Point, heading: Heading, length: float) -> Point:
    return point([value + heading[1] * length * (axis == heading[0]) for axis, value in enumerate(start)])


@dataclass
class Branch:
    """It grows from its tap. Each straight is as short as the rules allow, or a little longer, or much longer."""

    draw: random.Random
    id: str
    is_yard: bool
    size: dict[str, Any]
    insulation: int
    is_drain: bool
    fittings_left: int
    nodes: list[str] = field(default_factory=list)
    runs: dict[str, list[Box]] = field(default_factory=dict)
    diagram: str = ""
    names: int = 0

    @property
    def radius(self) -> float:
        return float(self.size["outside-diameter"]) / 2

    @property
    def straights(self) -> list[Box]:
        return [ends for run in self.runs.values() for ends in run]

    def takeout(self, kind: str) -> float:
        flanges = self.size["flange-length"] + self.size["gasket"] if self.is_yard else 0
        lengths = {"elbow": self.size["elbow"], "valve": self.size["valve"] / 2 + flanges, "terminal": 0}
        return float(lengths.get(kind, self.size["tee"]))

    def name(self) -> str:
        self.names += 1
        return f"{self.id}-{self.names}"

    def start(self, tap: Point, heading: Heading, main_radius: float) -> None:
        self.nodes.append(f'<node id="{self.id}" kind="tap" at="{text(tap)}"/>')
        inside = self.grow(self.id, tap, heading, main_radius + self.is_yard * self.size["tap"])
        drain = ' drain="true"' + ' fall="0"' * self.is_yard if self.is_drain else ""
        self.diagram = f'<branch id="{self.id}" dn="{self.size["dn"]}" insulation="{self.insulation}"{drain}>{inside}</branch>'

    def grow(self, run: str, start: Point, heading: Heading, takeout: float) -> str:
        """Lays a straight and all that follows it. Returns what the run's node holds of that in the diagram."""
        draw = self.draw
        self.fittings_left -= 1
        kinds = ["elbow"] * 5 + ["tee"] * 3 + ["valve"] * 2 + ["junction"] + ["terminal"] * 2
        kind = draw.choice(kinds) if self.fittings_left > 0 else "terminal"
        fittings, spare = takeout + self.takeout(kind), draw.choice([0, draw.randint(1, 60), draw.randint(60, 600)])
        length = fittings + (spare and spare + MIN_CUT - 1) if self.is_yard else max(fittings, 4 * self.radius) + spare
        end = moved(start, heading, length)
        self.runs.setdefault(run, []).append((start, end))
        middle = moved(start, heading, length / 2)
        held = f'<waypoint id="{self.name()}" at="{text(middle)}"/>' if draw.random() < 0.06 else ""
        sides = [side for side in HEADINGS if side[0] != heading[0] and not (self.is_drain and side == (2, -1))]
        side = draw.choice(sides)
        if kind in ("elbow", "tee"):
            other = (side[0], -side[1]) if (side[0], -side[1]) in sides and draw.random() < 0.3 else heading
            return held + "".join(self.grow(run, end, way, self.takeout(kind)) for way in [side, other][: 1 + (kind == "tee")])
        node = self.name()
        body = f' body-diameter="{self.size["flange-diameter"]}" body-length="{2 * self.takeout(kind)}"'
        self.nodes.append(f'<node id="{node}" kind="{kind}" at="{text(end)}"{body * (kind == "valve" and self.is_yard)}/>')
        if kind == "terminal":
            facing = f' facing="{"+-"[heading[1] > 0]}{"xyz"[heading[0]]}"' if draw.random() < 0.75 else ""
            return held + f'<terminal id="{node}" at="{text(end)}"{facing}/>'
        reach = draw.choice([0, 30, 200])
        low, high = (point([value + sign * draw.randint(0, reach) for value in end]) for sign in (-1, 1))
        ways = [heading] if kind == "valve" else draw.sample([*sides, heading], draw.randint(1, 3))
        inside = "".join(self.grow(node, end, way, self.takeout(kind)) for way in ways)
        return held + f'<{kind} id="{node}"><region min="{text(low)}" max="{text(high)}"/>{inside}</{kind}>'

    def spec(self) -> str:
        runs = "".join(
            f'<run node="{node}">' + "".join(f'<segment from="{text(a)}" to="{text(b)}"/>' for a, b in run) + "</run>"
            for node, run in self.runs.items()
        )
        return f'<branch id="{self.id}" pipeline="M" radius="{self.radius}">{"".join(self.nodes)}{runs}</branch>'


class Planting:
    """Whether a branch or a part breaks a rule is for the caller to find out, and to take it away again."""

    def __init__(self, seed: int, is_yard: bool) -> None:
        self.draw = draw = random.Random(f"{seed} {is_yard}")
        self.is_yard = is_yard
        self.clearance, self.steel_clearance = draw.choice([0, 20, 50]), draw.choice([0, 10, 25])
        self.margin, self.main_size = draw.choice([0, 100, 300, 600]), draw.choice(SIZES[2:])
        length = draw.choice([800, 2000])
        corners: list[Point] = [(0, 0, 0), (length, 0, 0), (length, 700, 0)]
        self.main = corners[: draw.choice([2, 2, 3])]
        self.branches: list[Branch] = []
        self.steel = Steel()

    def add_branch(self) -> None:
        draw, size = self.draw, self.draw.choice([size for size in SIZES[:9] if size["dn"] <= self.main_size["dn"]])
        name, is_drain = f"B{len(self.branches)}", draw.random() < 0.12
        branch = Branch(draw, name, self.is_yard, size, draw.choice([0, 0, 15]), is_drain, draw.randint(1, 10))
        heading = draw.choice([way for way in HEADINGS[2:] if not (is_drain and way == (2, -1))])
        # The rules of `yard` would allow a tap in the main's own elbow, where nobody can weld one.
        taken = self.main_size["elbow"] + branch.radius if self.is_yard and len(self.main) > 2 else 0
        branch.start((draw.randint(0, int(self.main[1][0] - taken)), 0, 0), heading, self.main_size["outside-diameter"] / 2)
        self.branches.append(branch)

    def has_room_for(self, box: Box) -> bool:
        main = [(around(list(ends)), self.main_size["outside-diameter"] / 2) for ends in zip(self.main, self.main[1:])]
        pipes = [(around(list(ends)), self.gap(branch)) for branch in self.branches for ends in branch.straights]
        return all(distance(box, pipe) >= gap - 1e-6 for pipe, gap in main + pipes)

    def gap(self, branch: Branch) -> float:
        return branch.radius + branch.insulation + self.steel_clearance

    def add_steel(self) -> None:
        branch = self.draw.choice(self.branches)
        self.steel.add(self.draw, self.draw.choice(branch.straights), self.gap(branch), self.has_room_for)

    def length(self) -> float:
        return sum(math.dist(*ends) for branch in self.branches for ends in branch.straights)

    def write(self, folder: Path) -> None:
        """diagram.xml, known.xml, and steel.obj if there is any."""
        version = 1 + self.is_yard
        low, high = around(self.main + [end for branch in self.branches for _, end in branch.straights], self.margin)
        lines = [
            f'<wiring-diagram version="{version}" name="planted"><space min="{text(low)}" max="{text(high)}"/>',
            f'<rules clearance="{self.clearance}" obstacle-clearance="{self.steel_clearance}" bend-cost="0"/>',
            *self.steel.elements(),
            f'<pipeline id="M" dn="{self.main_size["dn"]}">' + "".join(f'<point at="{text(at)}"/>' for at in self.main),
            *(branch.diagram for branch in self.branches),
            "</pipeline></wiring-diagram>",
        ]
        (folder / "diagram.xml").write_text("\n".join(lines))
        head = f'<pipe-spec version="{version}" name="planted" units="mm"><result status="feasible" length="{self.length():.3f}"/>'
        (folder / "known.xml").write_text("\n".join([head, *(branch.spec() for branch in self.branches), "</pipe-spec>"]))
        self.steel.write_mesh(folder / "steel.obj")
