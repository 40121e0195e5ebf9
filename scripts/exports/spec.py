"""The pipe spec's parts, which every other format must agree with."""

import math
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, ...]
Points = NDArray[np.float64]
# Each part's kind, and its cut length if it is a pipe, by its id.
Inventory = dict[str, tuple[str, float | None]]
KINDS = ("pipe", "elbow", "tee", "valve", "junction", "tap")


def point(text: str) -> Point:
    return tuple(float(value) for value in text.split()[:3])


@dataclass
class Part:
    id: str
    kind: str
    branch: str
    radius: float
    length: float
    centre: Point
    ends: list[Point]

    def check_place(self, low: Points, high: Points, reader: str) -> None:
        """The part's solid, with these bounds, reaches each of its ends and stays near its centreline."""
        ends = np.array([*self.ends, self.centre])
        slack = np.array([ends.min(axis=0) - low, high - ends.max(axis=0)])
        assert slack.min() > -0.05 and slack.max() < 1.4 * self.radius + 0.05, f"{reader} misplaces {self.id!r}: {slack}"
        if self.kind == "pipe":
            expected = sorted([self.length, 2 * self.radius, 2 * self.radius])
            assert np.allclose(sorted(high - low), expected, atol=0.05 * self.radius), f"{reader} missizes {self.id!r}"


class Spec:
    def __init__(self, path: Path) -> None:
        self.root = ET.parse(path).getroot()
        self.branches = [branch.attrib["id"] for branch in self.root.findall("branch")]
        self.length = float(self.root.findall("result")[0].attrib["length"])
        self.penetrations = [hole.attrib["id"] for hole in self.root.iter("penetration")]
        self.parts: dict[str, Part] = {}
        for branch in self.root.findall("branch"):
            for part in (part for part in branch.iterfind("parts/*") if part.tag in KINDS):
                name, length, centre = part.attrib["id"], float(part.attrib["length"]), point(part.attrib["at"])
                assert name not in self.parts, f"two parts are {name!r}"
                assert length > 0 or part.tag != "pipe", f"{name!r} has cut length {length}"
                ends = [point(end.attrib["at"]) for end in part]
                radius = float(branch.attrib["radius"])
                self.parts[name] = Part(name, part.tag, branch.attrib["id"], radius, length, centre, ends)

    def nodes(self, kind: str) -> dict[str, Point]:
        return {n.attrib["id"]: point(n.attrib["at"]) for n in self.root.iter("node") if n.attrib["kind"] == kind}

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
