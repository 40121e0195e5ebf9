"""Lays version 3 pipe one fitting at a time, and writes it as a diagram's line and as a pipe spec's branch."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from planting_sizes import MIN_CUT, Size
from planting_steel import Box, Point, point, text

Attributes = dict[str, object]


def along(start: Point, way: Point, length: float) -> Point:
    return start[0] + way[0] * length, start[1] + way[1] * length, start[2] + way[2] * length


def scaled(way: Point, factor: float) -> Point:
    return along((0, 0, 0), way, factor)


def unit(vector: Point) -> Point:
    return scaled(vector, 1 / math.hypot(*vector))


def dot(one: Point, other: Point) -> float:
    return sum(a * b for a, b in zip(one, other))


def direction(way: Point) -> str:
    return " ".join(f"{round(value, 6) + 0.0:g}" for value in way)


def element(tag: str, attributes: Attributes, inside: str = "") -> str:
    head = tag + "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<{head}>{inside}</{tag}>" if inside else f"<{head}/>"


@dataclass
class Segment:
    ends: Box
    size: Size


@dataclass
class Node:
    id: str
    tag: str
    at: Point
    described: Attributes
    """What the diagram says of it."""
    placed: Attributes = field(default_factory=dict)
    """What the pipe spec says of it, beyond its place."""
    depth: float = 0
    """The pipe from the source."""
    half_body: float = 0
    region: Box | None = None
    children: list["Node"] = field(default_factory=list)
    run: list[Segment] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def in_diagram(self) -> str:
        region = element("region", {"min": text(self.region[0]), "max": text(self.region[1])}) if self.region else ""
        return element(self.tag, {"id": self.id} | self.described, region + "".join(map(Node.in_diagram, self.children)))


@dataclass
class Line:
    source: Node
    size: Size
    described: Attributes = field(default_factory=dict)
    bodies: list[tuple[Box, float]] = field(default_factory=list)
    """The axis and the radius of each component and each nozzle's flange."""
    names: int = 0

    def name(self) -> str:
        self.names += 1
        return f"{self.source.id}-{self.names}"

    def segments(self) -> list[Segment]:
        return [segment for node in self.source.walk() for segment in node.run]

    def in_diagram(self) -> str:
        inside = element("source", self.source.described) + "".join(map(Node.in_diagram, self.source.children))
        return element("line", {"id": self.source.id, "dn": self.size.dn} | self.described, inside)

    def in_spec(self) -> str:
        def segment(own: Segment) -> str:
            return element("segment", {"from": text(own.ends[0]), "to": text(own.ends[1]), "radius": own.size.radius})

        nodes = list(self.source.walk())
        placed = [element("node", {"id": node.id, "kind": node.tag, "at": text(node.at)} | node.placed) for node in nodes]
        runs = [element("run", {"node": node.id}, "".join(map(segment, node.run))) for node in nodes if node.run]
        return element("branch", {"id": self.source.id, "radius": self.size.radius}, "".join(placed + runs))


@dataclass
class Tip:
    """The growing end of a pipe, at the centre of its last fitting."""

    draw: random.Random
    line: Line
    run: Node
    at: Point
    way: Point
    size: Size
    taken: float
    """What that fitting takes of the next straight."""
    depth: float = 0
    least_cut: float = 0
    """What a straight run needs of the next cut pipe."""
    ways: tuple[Point, ...] = ()
    """Those that it took before this one."""

    def cut(self) -> float:
        """Some fittings meet, and most have a short or a long pipe between them."""
        low, high = self.draw.choices([(0, 0), (MIN_CUT, 200), (200, 800), (800, 2000)], [3, 5, 8, 4])[0]
        return self.draw.randint(low, high)

    def step(self, end: Point) -> None:
        self.run.run.append(Segment((point([*self.at]), point([*end])), self.size))
        self.at, self.depth = end, self.depth + math.dist(self.at, end)

    def advance(self, back: float, onwards: float, cut: float | None = None) -> None:
        """Goes on to the centre of a fitting with these takeouts."""
        cut = max(self.cut() if cut is None else cut, self.least_cut and max(self.least_cut, MIN_CUT))
        if self.taken + cut + back > 0:
            self.step(along(self.at, self.way, self.taken + cut + back))
        self.taken, self.least_cut = onwards, 0

    def turn(self, way: Point, cut: float | None = None) -> None:
        takeout = self.size.elbow(math.degrees(math.acos(dot(self.way, way))))
        self.advance(takeout, takeout, cut)
        self.way, self.ways = way, (*self.ways, self.way)

    def reduce(self, size: Size) -> None:
        """Straight after the last fitting."""
        self.advance(self.size["reducer"], 0, 0)
        self.size = size

    def add_node(self, tag: str, described: Attributes) -> Node:
        node = Node(self.line.name(), tag, point([*self.at]), described, depth=self.depth)
        self.run.children.append(node)
        self.run = node
        return node

    def add_body(self, back: float, onwards: float, size: Size) -> None:
        axis = point([*along(self.at, self.way, -back)]), point([*along(self.at, self.way, onwards)])
        self.line.bodies.append((axis, size["flange-diameter"] / 2))

    def add_component(self, kind: str, mates: tuple[str, str], cut: float | None = None, is_reversed: bool = False) -> Node:
        """Each face meets a "flange", a "component" or a "nozzle"."""
        joints = {"flange": self.size.flange, "component": self.size["gasket"] / 2, "nozzle": self.size["gasket"]}
        back, onwards = (self.size.face_to_face(kind) / 2 + joints[mate] for mate in mates)
        self.advance(back, onwards, cut if mates[0] == "flange" else 0)
        self.add_body(back, onwards, self.size)
        node = self.add_node("component" if kind in ("strainer", "meter", "hose", "bellows") else "valve", {"type": kind})
        node.half_body, flow = (back + onwards) / 2, direction(scaled(self.way, -1 if is_reversed else 1))
        node.placed = {"type": kind, "body-diameter": self.size["flange-diameter"], "body-length": back + onwards, "flow": flow}
        return node
