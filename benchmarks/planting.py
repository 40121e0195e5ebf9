"""Draws a seeded layout, and then a tight diagram and steel round it."""

import math
import random
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Point = tuple[float, float, float]
Box = tuple[Point, Point]
Heading = tuple[int, int]
"""An axis, and 1 or -1."""

CATALOGUE = Path(__file__).resolve().parent.parent / "templates/catalogue.toml"
SIZES: list[dict[str, Any]] = tomllib.loads(CATALOGUE.read_text())["classes"][0]["sizes"]
HEADINGS: list[Heading] = [(axis, sign) for axis in range(3) for sign in (1, -1)]
MIN_CUT = 50
BOX_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def point(values: list[float]) -> Point:
    x, y, z = (round(value, 3) for value in values)
    return x, y, z


def moved(start: Point, heading: Heading, length: float) -> Point:
    return point([value + heading[1] * length * (axis == heading[0]) for axis, value in enumerate(start)])


def text(at: Point) -> str:
    return " ".join(f"{value:.3f}" for value in at)


def around(points: list[Point], margin: float = 0) -> Box:
    return point([min(values) - margin for values in zip(*points)]), point([max(values) + margin for values in zip(*points)])


def distance(one: Box, other: Box) -> float:
    return math.hypot(*(max(one[0][axis] - other[1][axis], other[0][axis] - one[1][axis], 0) for axis in range(3)))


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
        self.obstacles: list[Box] = []
        self.solids: list[list[Point]] = []
        """The eight corners of each."""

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
        """A block beside a straight, a leaning one, or a plate with a hole that the straight just passes."""
        draw = self.draw
        branch = draw.choice(self.branches)
        start, end = draw.choice(branch.straights)
        along = next(axis for axis in range(3) if start[axis] != end[axis])
        share, gap = draw.uniform(0.3, 0.7), self.gap(branch) + draw.choice([0, 1, 15])
        centre = point([a + round((b - a) * share) for a, b in zip(start, end)])
        sides, kind = [way for way in HEADINGS if way[0] != along], draw.choice(["block", "mesh", "leaning", "plate"])
        reach = draw.randint(150, 1000)
        for axis, sign in sides if kind == "plate" else [draw.choice(sides)]:
            extents = [5 if kind == "plate" and other == along else reach for other in range(3)]
            low, high = ([value + way * extent for value, extent in zip(centre, extents)] for way in (-1, 1))
            (low if sign > 0 else high)[axis] = centre[axis] + sign * gap
            box = point(low), point(high)
            corners = [point([box[bits >> other & 1][other] for other in range(3)]) for bits in range(8)]
            if kind == "leaning":
                self.solids.append([turned(corner, centre, along, share * 2) for corner in corners])
            elif self.has_room_for(box) and reach > gap:
                self.obstacles.append(box) if kind == "block" else self.solids.append(corners)

    def length(self) -> float:
        return sum(math.dist(*ends) for branch in self.branches for ends in branch.straights)

    def write(self, folder: Path) -> None:
        """diagram.xml, known.xml, and steel.obj if there is any."""
        version = 1 + self.is_yard
        low, high = around(self.main + [end for branch in self.branches for _, end in branch.straights], self.margin)
        lines = [
            f'<wiring-diagram version="{version}" name="planted"><space min="{text(low)}" max="{text(high)}"/>',
            f'<rules clearance="{self.clearance}" obstacle-clearance="{self.steel_clearance}" bend-cost="0"/>',
            *(f'<obstacle id="O{number}" min="{text(a)}" max="{text(b)}"/>' for number, (a, b) in enumerate(self.obstacles)),
            f'<pipeline id="M" dn="{self.main_size["dn"]}">' + "".join(f'<point at="{text(at)}"/>' for at in self.main),
            *(branch.diagram for branch in self.branches),
            "</pipeline></wiring-diagram>",
        ]
        (folder / "diagram.xml").write_text("\n".join(lines))
        head = f'<pipe-spec version="{version}" name="planted" units="mm"><result status="feasible" length="{self.length():.3f}"/>'
        (folder / "known.xml").write_text("\n".join([head, *(branch.spec() for branch in self.branches), "</pipe-spec>"]))
        mesh = []
        for number, corners in enumerate(self.solids):
            mesh += [f"o S{number}", *(f"v {text(corner)}" for corner in corners)]
            mesh += ["f " + " ".join(str(8 * number + corner + 1) for corner in face) for face in BOX_FACES]
        (folder / "steel.obj").unlink(missing_ok=True)
        if mesh:
            (folder / "steel.obj").write_text("\n".join(mesh) + "\n")


def turned(at: Point, centre: Point, axis: int, angle: float) -> Point:
    """About a line along the axis, and a hair farther from it, so that rounding brings no face too near."""
    u, v, values = (axis + 1) % 3, (axis + 2) % 3, list(at)
    offset = complex(at[u] - centre[u], at[v] - centre[v]) * complex(math.cos(angle), math.sin(angle)) * 1.0002
    values[u], values[v] = centre[u] + offset.real, centre[v] + offset.imag
    return point(values)
