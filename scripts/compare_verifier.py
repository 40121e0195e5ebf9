#!/usr/bin/env python3
"""Compares `wdp verify` with another checker on mutated layouts. wdp must never accept what that one rejects.

    compare_verifier.py WDP CHECKER.py DIAGRAM.xml SPEC.xml [--mesh CABIN.stl] [--count N] [--seed N]

CHECKER.py has `check(diagram, spec, mesh)`, whose result has `faults` and `length`. SPEC.xml is a sound layout.
"""

import argparse
import copy
import json
import random
import runpy
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Callable
from pathlib import Path

Point = list[float]
Mutation = Callable[[random.Random, ET.Element, ET.Element], None]


def point(element: ET.Element, key: str) -> Point:
    return [float(value) for value in element.attrib[key].split()]


def text(values: Point) -> str:
    return " ".join(f"{value:.4f}" for value in values)


def step(dice: random.Random) -> float:
    return dice.choice([-1, 1]) * dice.choice([0.0005, 0.002, 1, 2, 5, 10, 25, 50, 100, 200, 400])


def any_segment(dice: random.Random, spec: ET.Element) -> tuple[ET.Element, ET.Element]:
    return dice.choice([(run, segment) for run in spec.iter("run") for segment in run])


def slide_plane(dice: random.Random, _: ET.Element, spec: ET.Element) -> None:
    """Moves all of a branch that lies in one plane, so that its pipes stay joined and axis-parallel."""
    branch, axis, by = dice.choice(spec.findall("branch")), dice.randrange(3), step(dice)
    places = [(node, "at") for node in branch.iter("node")]
    places += [(segment, key) for segment in branch.iter("segment") for key in ("from", "to")]
    level = point(*dice.choice(places))[axis]
    for element, key in places:
        at = point(element, key)
        at[axis] += by if at[axis] == level else 0
        element.set(key, text(at))


def add_jog(dice: random.Random, _: ET.Element, spec: ET.Element) -> None:
    """Leads a part of a segment round three sides of a rectangle."""
    run, segment = any_segment(dice, spec)
    start, end = point(segment, "from"), point(segment, "to")
    axis, by = dice.randrange(3), step(dice)
    cuts = [[a + round((b - a) * share) for a, b in zip(start, end)] for share in sorted(dice.random() for _ in "ab")]
    aside = [[value + by * (i == axis) for i, value in enumerate(cut)] for cut in cuts]
    corners = [start, cuts[0], *aside, cuts[1], end]
    run.remove(segment)
    for pair in zip(corners, corners[1:]):
        ET.SubElement(run, "segment", {"from": text(pair[0]), "to": text(pair[1])})


def rewrite_segment(dice: random.Random, _: ET.Element, spec: ET.Element) -> None:
    """Drops, doubles, reverses, splits or extends a segment."""
    run, segment = any_segment(dice, spec)
    start, end = point(segment, "from"), point(segment, "to")
    middle, stub = [(a + b) / 2 for a, b in zip(start, end)], list(end)
    stub[dice.randrange(3)] += step(dice)
    forms: list[list[tuple[Point, Point]]] = [
        [],
        [(start, end), (start, middle)],
        [(end, start)],
        [(middle, start), (middle, end)],
        [(start, end), (end, stub)],
        [(start, stub)],
    ]
    run.remove(segment)
    for pair in dice.choice(forms):
        ET.SubElement(run, "segment", {"from": text(pair[0]), "to": text(pair[1])})


def change_rule(dice: random.Random, diagram: ET.Element, _: ET.Element) -> None:
    rules = diagram.find("rules")
    rules = ET.SubElement(diagram, "rules") if rules is None else rules
    key = dice.choice(["clearance", "obstacle-clearance", "min-straight", "profile"])
    if key == "profile":
        rules.set(key, "buildable" if rules.get(key) == "paper" else "paper")
    else:
        rules.set(key, f"{max(0.0, float(rules.get(key, 0)) + step(dice)):.4f}")


def add_obstacle(dice: random.Random, diagram: ET.Element, spec: ET.Element) -> None:
    near = point(any_segment(dice, spec)[1], "from")
    low = [value + dice.choice([0, 75, step(dice)]) for value in near]
    high = [value + abs(step(dice)) for value in low]
    ET.SubElement(diagram, "obstacle", id=f"added-{len(diagram)}", min=text(low), max=text(high))


MUTATIONS: list[Mutation] = [slide_plane, slide_plane, slide_plane, add_jog, rewrite_segment, change_rule, add_obstacle]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("wdp", "checker", "diagram", "spec"):
        parser.add_argument(name)
    parser.add_argument("--mesh")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    check, dice = runpy.run_path(options.checker)["check"], random.Random(options.seed)
    originals = [ET.parse(path).getroot() for path in (options.diagram, options.spec)]
    tally: Counter[str] = Counter()

    with tempfile.TemporaryDirectory() as folder:
        diagram_path, spec_path = Path(folder, "diagram.xml"), Path(folder, "spec.xml")
        for number in range(options.count):
            diagram, spec = copy.deepcopy(originals)
            for mutation in dice.choices(MUTATIONS, k=dice.choice([1, 1, 2])):
                mutation(dice, diagram, spec)
            ET.ElementTree(diagram).write(diagram_path)
            ET.ElementTree(spec).write(spec_path)
            # A true result, so that it is the geometry which is judged.
            length = check(diagram_path, spec_path, None).length
            next(spec.iter("result")).attrib = {"status": "feasible", "length": str(length), "lower-bound": "0"}
            ET.ElementTree(spec).write(spec_path)
            faults = check(diagram_path, spec_path, options.mesh).faults
            files = [*filter(None, [options.mesh]), diagram_path, spec_path]
            ours = subprocess.run([options.wdp, "verify", "--json", "--quiet", *files], capture_output=True, text=True)
            if ours.returncode not in (0, 1) or (faults and ours.returncode == 0):
                print(f"mutation {number}: wdp exits {ours.returncode}, the checker finds {faults}\n{ours.stderr}")
                tally["WRONG"] += 1
            elif faults or ours.returncode == 0:
                tally["both reject" if faults else "both accept"] += 1
            else:
                first = json.loads(ours.stdout)["violations"][0]
                kind = "on an arc" if "elbow" in first["message"] else first["rule"]
                tally[f"only wdp rejects ({kind})"] += 1
    print(", ".join(f"{count} {verdict}" for verdict, count in tally.most_common()))
    return int(tally["WRONG"] > 0)


if __name__ == "__main__":
    sys.exit(main())
