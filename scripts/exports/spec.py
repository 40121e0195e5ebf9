"""The pipe spec's parts, which every other format must agree with."""

import math
import tomllib
import xml.etree.ElementTree as ET
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, ...]
Points = NDArray[np.float64]
# Each part's kind, and its cut length if it is a pipe, by its id.
Inventory = dict[str, tuple[str, float | None]]
KINDS = ("pipe", "elbow", "tee", "valve", "component", "junction", "tap", "olet", "reducer", "flange", "gasket")
# Version 2 gives coordinates to this many millimetres.
ROUNDING = 1e-3
THICKEST_GASKET = 4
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
    # After its own two, a pipe has one for each olet.
    ends: list[Point]
    # These are version 3's: a component's type, an eccentric reducer's flat side, and "in" or "out" for each end.
    type: str | None
    flat: str | None
    flows: list[str | None]

    def check_place(self, low: Points, high: Points, reader: str) -> None:
        """The part's solid, with these bounds, reaches each of its ends and stays near its centreline."""
        ends = np.array([*self.ends, self.centre])
        slack = np.array([ends.min(axis=0) - low, high - ends.max(axis=0)])
        assert slack.min() > -0.05 and slack.max() < self.reach + 0.05, f"{reader} misplaces {self.id!r}: {slack}"
        if self.kind == "pipe":
            way = abs(ends[1] - ends[0]) / math.dist(ends[0], ends[1])
            expected = self.length * way + 2 * self.radius * np.sqrt(np.maximum(1 - way**2, 0))
            assert np.allclose(high - low, expected, atol=0.05 * self.radius, rtol=0), f"{reader} missizes {self.id!r}"


def row_of(size: str, pipe_class: str) -> dict[str, float]:
    [rows] = (each["sizes"] for each in CATALOGUE["classes"] if each["name"] == pipe_class)
    [row] = (row for row in rows if f"DN{row['dn']}" == size)
    return dict(row)


def radius_of(size: str, pipe_class: str) -> float:
    return float(size[2:]) / 2 if size.startswith("OD") else row_of(size, pipe_class)["outside-diameter"] / 2


class Spec:
    def __init__(self, path: Path) -> None:
        self.root = ET.parse(path).getroot()
        self.is_system = self.root.get("version") == "3"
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
        self.pockets = [(branch.attrib["id"], each.attrib["kind"], point(each.attrib["at"])) for branch in self.root.findall("branch") for each in branch.iter("pocket")]
        self.tags = {end.attrib[kind]: end.attrib["tag"] for end in self.root.iterfind(".//end[@tag]") for kind in ("source", "terminal") if kind in end.attrib}
        self.parts: dict[str, Part] = {}
        # By branch, the bolts that its gaskets need.
        self.bolts: Counter[str] = Counter()
        for branch in self.root.findall("branch"):
            for part in (part for part in branch.iterfind("parts/*") if part.tag in KINDS):
                name, length, centre = part.attrib["id"], float(part.attrib["length"]), point(part.attrib["at"])
                assert name not in self.parts, f"two parts are {name!r}"
                assert length > 0 or part.tag != "pipe", f"{name!r} has cut length {length}"
                ends = [point(end.attrib["at"]) for end in part]
                radius, pipe_class = float(branch.attrib["radius"]), branch.findall("parts")[0].get("class", "")
                if "size" in part.attrib:
                    radius = radius_of(part.attrib["size"], pipe_class)
                reach = bodies[name] / 2 if name in bodies else 1.4 * radius
                if "type" in part.attrib:
                    # Where the pipe leans at a component, its ends lie a little off its body's axis.
                    reach += math.dist(centre, np.mean(ends, axis=0))
                if part.tag in ("flange", "gasket"):
                    row = row_of(part.attrib["size"], pipe_class)
                    reach = row["flange-diameter"] / 2
                    self.bolts[branch.attrib["id"]] += int(row["bolts"]) if self.is_system and part.tag == "gasket" else 0
                flows = [end.get("flow") for end in part]
                self.parts[name] = Part(name, part.tag, branch.attrib["id"], radius, reach, length, centre, ends, part.get("type"), part.get("flat"), flows)

    def ends(self, branch: str, mate: str) -> list[ET.Element]:
        """The ends of a branch's parts that meet a main, a tie, a source or a terminal."""
        [own] = (each for each in self.root.findall("branch") if each.attrib["id"] == branch)
        return own.findall(f"parts/*/end[@{mate}]")

    def nodes(self, kind: str) -> dict[str, Point]:
        return {n.attrib["id"]: point(n.attrib["at"]) for n in self.root.iter("node") if n.attrib["kind"] == kind}

    def nozzles(self) -> dict[str, Point]:
        """The ends that are not tied."""
        taps = {part.id.removesuffix("/tap") for part in self.parts.values() if part.kind == "tap"}
        tied = taps | {end.attrib["tie"] for end in self.root.iterfind(".//end[@tie]")}
        return {name: at for name, at in (self.nodes("terminal") | self.nodes("source")).items() if name not in tied}

    def allowed_overlap(self, part: Part, low: Points, high: Points) -> float:
        """The volume that a part may share with a solid of these bounds. A pipe fills its stated hole, or enters the
        equipment that it ends in. A fitting on an oblique nozzle is off by the rounding of its corner."""
        if self.root.get("version") == "1":
            return 0
        if self.is_system and part.kind in ("gasket", "flange", "valve", "component"):
            # Where pipe leans at a nozzle, the rim of what is bolted there dips into the equipment's face by that angle.
            faces = [at for at in self.nozzles().values() if (low - ROUNDING <= at).all() and (at <= high + ROUNDING).all()]
            way = np.sort(abs(np.subtract(part.ends[1], part.ends[0])))
            if any(math.dist(at, end) <= THICKEST_GASKET for at in faces for end in part.ends):
                return float(2 / 3 * part.reach**3 * math.hypot(way[0], way[1]) / way[2])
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
