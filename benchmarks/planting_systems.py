"""Draws a seeded version 3 layout, and then a diagram and steel round it."""

import math
import random
from pathlib import Path

from planting_lines import System
from planting_pipe import Line, Node, element
from planting_steel import Box, Point, Steel, around, distance, point, text

DRAIN_SHARE = 0.2
FLOOR_SHARE = 0.3


class SystemsPlanting:
    """Whether a system or a part breaks a rule is for the caller to find out, and to take it away again."""

    def __init__(self, seed: int) -> None:
        self.draw = draw = random.Random(f"{seed} systems")
        self.clearance, self.steel_clearance = draw.choice([10, 25, 50]), draw.choice([0, 10, 25])
        self.margin, self.has_floors = draw.choice([150, 300, 600, 1000]), draw.random() < FLOOR_SHARE
        self.branches: list[System] = []
        self.steel = Steel()

    def lines(self) -> list[Line]:
        return [line for system in self.branches for line in system.lines]

    def corners(self) -> list[Point]:
        return [end for line in self.lines() for segment in line.segments() for end in segment.ends]

    def add_branch(self) -> None:
        """A later system starts near the pipe of an earlier one, so that they share their room."""
        draw, system = self.draw, System(self.draw, chr(ord("A") + len(self.branches)))
        start = point([round(value) + draw.randint(-800, 800) for value in draw.choice(self.corners() or [(0, 0, 0)])])
        system.draw_drain(start) if draw.random() < DRAIN_SHARE else system.draw_line(start)
        self.branches.append(system)

    def add_steel(self) -> None:
        """Beside a pipe, a component or a flange."""
        pipes = [(segment.ends, segment.size.radius) for line in self.lines() for segment in line.segments()]
        pieces = pipes + [body for line in self.lines() for body in line.bodies]
        rooms = [(around([*axis]), radius + self.steel_clearance) for axis, radius in pieces]

        def has_room_for(box: Box) -> bool:
            return all(distance(box, room) >= gap - 1e-6 for room, gap in rooms)

        axis, radius = self.draw.choice(pieces)
        # The box round a falling pipe is what has to be clear.
        lean = sorted(abs(b - a) for a, b in zip(*axis))[1]
        self.steel.add(self.draw, axis, radius + self.steel_clearance + lean, has_room_for)

    def floors(self) -> list[str]:
        """One within reach of each valve that needs it."""

        def needs_floor(node: Node) -> bool:
            is_free = "near" not in node.described and not node.region
            return self.has_floors and node.tag == "valve" and node.described["type"] != "check" and is_free

        def floor(valve: Node) -> str:
            (x, y, z), draw = valve.at, random.Random(f"{valve.at}")
            x, y, z = x + draw.randint(-800, 800), y + draw.randint(-800, 800), z - draw.randint(500, 1700)
            low, high = text((x - 500, y - 500, z)), text((x + 500, y + 500, z))
            return element("floor", {"id": f"floor-{valve.id}", "min": low, "max": high})

        return [floor(node) for line in self.lines() for node in line.source.walk() if needs_floor(node)]

    def features(self) -> set[str]:
        others = {"floors": bool(self.floors()), "steel": self.steel.count() > 0, "several systems": len(self.branches) > 1}
        return {name for name, has in others.items() if has}.union(*(system.features for system in self.branches))

    def write(self, folder: Path) -> None:
        """diagram.xml, known.xml, features.txt, and steel.obj if there is any."""
        low, high = around(self.corners(), self.margin)
        equipment = [pair for system in self.branches for pair in system.equipment.items()]
        diagram = [
            f'<wiring-diagram version="3" name="planted"><space min="{text(low)}" max="{text(high)}"/>',
            f'<rules clearance="{self.clearance}" obstacle-clearance="{self.steel_clearance}"/>',
            *(element("obstacle", {"id": name, "min": text(a), "max": text(b)}) for name, (a, b) in equipment),
            *self.steel.elements(),
            *self.floors(),
            *(line.in_diagram() for line in self.lines()),
            "</wiring-diagram>",
        ]
        (folder / "diagram.xml").write_text("\n".join(diagram))
        length = sum(math.dist(*segment.ends) for line in self.lines() for segment in line.segments())
        head = f'<pipe-spec version="3" name="planted" units="mm"><result status="feasible" length="{length:.3f}"/>'
        (folder / "known.xml").write_text("\n".join([head, *(line.in_spec() for line in self.lines()), "</pipe-spec>"]))
        (folder / "features.txt").write_text("".join(f"{feature}\n" for feature in sorted(self.features())))
        self.steel.write_mesh(folder / "steel.obj")
