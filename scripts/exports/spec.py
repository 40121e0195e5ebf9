"""The pipe spec's parts, which every other format must agree with."""

import math
import tomllib
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, ...]
Points = NDArray[np.float64]
# Each part's kind, and its cut length if it is a pipe, by its id.
Inventory = dict[str, tuple[str, float | None]]
KINDS = ("pipe", "elbow", "tee", "valve", "junction", "tap", "reducer", "flange", "gasket")
# Version 2 gives coordinates to this many millimetres.
ROUNDING = 1e-3
CATALOGUE = tomllib.loads((Path(__file__).parents[2] / "templates/catalogue.toml").read_text())


def point(text: str) -> Point:
    return tuple(float(value) for value in text.split()[:3])


@dataclass
class Part:
    id: str
    kind: str
    branch: str
    radius: float
    # How far its solid may reach from the centreline.
    reach: float
    length: float
    centre: Point
    ends: list[Point]

    def check_place(self, low: Points, high: Points, reader: str) -> None:
        """The part's solid, with these bounds, reaches each of its ends and stays near its centreline."""
        ends = np.array([*self.ends, self.centre])
        slack = np.array([ends.min(axis=0) - low, high - ends.max(axis=0)])
        assert slack.min() > -0.05 and slack.max() < self.reach + 0.05, f"{reader} misplaces {self.id!r}: {slack}"
        if self.kind == "pipe":
            way = abs(ends[1] - ends[0]) / math.dist(ends[0], ends[1])
            expected = self.length * way + 2 * self.radius * np.sqrt(np.maximum(1 - way**2, 0))
            assert np.allclose(high - low, expected, atol=0.05 * self.radius, rtol=0), f"{reader} missizes {self.id!r}"


def radius_of(size: str, pipe_class: str) -> float:
    if size.startswith("OD"):
        return float(size[2:]) / 2
    [rows] = (each["sizes"] for each in CATALOGUE["classes"] if each["name"] == pipe_class)
    [diameter] = (row["outside-diameter"] for row in rows if f"DN{row['dn']}" == size)
    return float(diameter) / 2


class Spec:
    def __init__(self, path: Path) -> None:
        self.root = ET.parse(path).getroot()
        self.branches = [branch.attrib["id"] for branch in self.root.findall("branch")]
        self.mains = {branch.attrib["id"]: branch.get("pipeline") for branch in self.root.findall("branch")}
        self.length = float(self.root.findall("result")[0].attrib["length"])
        self.penetrations = [hole.attrib["id"] for hole in self.root.iter("penetration")]
        self.supports = {
            f"{branch.attrib['id']}/support-{number}": (point(support.attrib["at"]), point(support.attrib["anchor"]))
            for branch in self.root.findall("branch")
            for number, support in enumerate(branch.findall("support"), 1)
        }
        self.holes = [hole.attrib["id"] for hole in self.root.iterfind(".//penetration[@cut='true']")]
        self.hole_places = [point(hole.attrib["at"]) for hole in self.root.iterfind(".//penetration[@cut='true']")]
        bodies = {node.attrib["id"]: float(node.attrib["body-diameter"]) for node in self.root.iterfind(".//node[@body-diameter]")}
        self.parts: dict[str, Part] = {}
        for branch in self.root.findall("branch"):
            for part in (part for part in branch.iterfind("parts/*") if part.tag in KINDS):
                name, length, centre = part.attrib["id"], float(part.attrib["length"]), point(part.attrib["at"])
                assert name not in self.parts, f"two parts are {name!r}"
                assert length > 0 or part.tag != "pipe", f"{name!r} has cut length {length}"
                ends = [point(end.attrib["at"]) for end in part]
                radius = float(branch.attrib["radius"])
                if "size" in part.attrib:
                    radius = radius_of(part.attrib["size"], branch.findall("parts")[0].get("class", ""))
                valve = name.rpartition("/")[0] if part.tag in ("flange", "gasket") else name
                reach = bodies[valve] / 2 if valve in bodies else 1.4 * radius
                self.parts[name] = Part(name, part.tag, branch.attrib["id"], radius, reach, length, centre, ends)

    def nodes(self, kind: str) -> dict[str, Point]:
        return {n.attrib["id"]: point(n.attrib["at"]) for n in self.root.iter("node") if n.attrib["kind"] == kind}

    def nozzles(self) -> dict[str, Point]:
        return self.nodes("terminal") | self.nodes("source")

    def allowed_overlap(self, part: Part, low: Points, high: Points) -> float:
        """The volume that a part may share with a solid of these bounds. A pipe fills its stated hole, or enters the
        equipment that it ends in. A fitting on an oblique nozzle is off by the rounding of its corner."""
        if self.root.get("version") == "1":
            return 0
        inside = [at for at in (*self.hole_places, *self.nozzles().values()) if (low < at).all() and (at < high).all()]
        section = math.pi * part.radius**2
        if part.kind != "pipe":
            return ROUNDING * section if any(at in part.ends for at in inside) else 0
        for at in (at for at in inside if sum(math.dist(at, end) for end in part.ends) < part.length + 0.01):
            return 1.01 * section * (float((high - low).min()) if at in self.hole_places else part.length)
        return 0

    def check_support(self, name: str, corners: Points, has_rod: bool, reader: str) -> None:
        """Its solid, with these corners, goes round the pipe and reaches the steel if it has a rod."""
        for at in self.supports[name][: 1 + has_rod]:
            assert (corners.min(axis=0) - 0.05 <= at).all() and (at <= corners.max(axis=0) + 0.05).all(), f"{reader} misplaces {name!r}"

    def check_lengths(self) -> None:
        total = sum(part.length for part in self.parts.values())
        assert math.isclose(total, self.length, abs_tol=0.05), f"the parts make {total} mm of {self.length}"

    def check_same(self, found: Inventory, reader: str, tolerance: float = 0.001) -> None:
        assert found.keys() == self.parts.keys(), f"{reader} differs in {sorted(found.keys() ^ self.parts.keys())[:5]}"
        for name, (kind, cut) in found.items():
            part = self.parts[name]
            assert kind == part.kind, f"{reader} has {name!r} as a {kind}"
            if kind == "pipe":
                assert cut is not None and abs(cut - part.length) <= tolerance, f"{reader} cuts {name!r} to {cut}"
