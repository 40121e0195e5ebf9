"""Steel that a planted layout just clears, and the points and boxes that it is made of."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

Point = tuple[float, float, float]
Box = tuple[Point, Point]
Heading = tuple[int, int]
"""An axis, and 1 or -1."""

HEADINGS: list[Heading] = [(axis, sign) for axis in range(3) for sign in (1, -1)]
BOX_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def point(values: list[float]) -> Point:
    x, y, z = (round(value, 3) for value in values)
    return x, y, z


def text(at: Point) -> str:
    return " ".join(f"{value:.3f}" for value in at)


def around(points: list[Point], margin: float = 0) -> Box:
    return point([min(values) - margin for values in zip(*points)]), point([max(values) + margin for values in zip(*points)])


def distance(one: Box, other: Box) -> float:
    return math.hypot(*(max(one[0][axis] - other[1][axis], other[0][axis] - one[1][axis], 0) for axis in range(3)))


def turned(at: Point, centre: Point, axis: int, angle: float) -> Point:
    """About a line along the axis, and a hair farther from it, so that rounding brings no face too near."""
    u, v, values = (axis + 1) % 3, (axis + 2) % 3, list(at)
    offset = complex(at[u] - centre[u], at[v] - centre[v]) * complex(math.cos(angle), math.sin(angle)) * 1.0002
    values[u], values[v] = centre[u] + offset.real, centre[v] + offset.imag
    return point(values)


@dataclass
class Steel:
    obstacles: list[Box] = field(default_factory=list)
    solids: list[list[Point]] = field(default_factory=list)
    """The eight corners of each."""

    def add(self, draw: random.Random, straight: Box, least_gap: float, has_room_for: Callable[[Box], bool]) -> None:
        """A block beside a straight, a leaning one, or a plate with a hole that the straight just passes."""
        start, end = straight
        along = max(range(3), key=lambda axis: abs(end[axis] - start[axis]))
        share, gap = draw.uniform(0.3, 0.7), least_gap + draw.choice([0, 1, 15])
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
            elif has_room_for(box) and reach > gap:
                self.obstacles.append(box) if kind == "block" else self.solids.append(corners)

    def remove_named(self, messages: list[str]) -> bool:
        """Returns whether the verifier's messages name any part."""
        words, count = {word.strip(",") for message in messages for word in message.split()}, self.count()
        self.obstacles = [box for number, box in enumerate(self.obstacles) if f"O{number}" not in words]
        self.solids = [solid for number, solid in enumerate(self.solids) if f"S{number}" not in words]
        return self.count() < count

    def count(self) -> int:
        return len(self.obstacles) + len(self.solids)

    def elements(self) -> list[str]:
        return [f'<obstacle id="O{number}" min="{text(a)}" max="{text(b)}"/>' for number, (a, b) in enumerate(self.obstacles)]

    def write_mesh(self, path: Path) -> None:
        """There is no file if there are no solids."""
        mesh = []
        for number, corners in enumerate(self.solids):
            mesh += [f"o S{number}", *(f"v {text(corner)}" for corner in corners)]
            mesh += ["f " + " ".join(str(8 * number + corner + 1) for corner in face) for face in BOX_FACES]
        path.unlink(missing_ok=True)
        if mesh:
            path.write_text("\n".join(mesh) + "\n")
