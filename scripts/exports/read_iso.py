"""Reads the isometrics as a fitter would, from their lines and printed figures, and rebuilds each centreline."""

import math
import re
import xml.etree.ElementTree as ET
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spec import Inventory, Point, Points, Spec, point

SVG = "{http://www.w3.org/2000/svg}"
# Figures are printed to a tenth of a millimetre.
PRINTED = 0.09


@dataclass
class Note:
    """A group of lines and text. Its first line is a label's leader."""

    id: str
    strokes: list[list[Point]]
    texts: list[str]


def stroke_of(line: ET.Element) -> list[Point]:
    return [point(pair.replace(",", " ")) for pair in line.attrib["points"].split()]


def notes(sheet: ET.Element, kind: str) -> list[Note]:
    return [
        Note(group.get("data-id", ""), [*map(stroke_of, group.iter(f"{SVG}polyline"))], [t.text or "" for t in group.iter(f"{SVG}text")])
        for group in sheet.iterfind(f"{SVG}g[@class='{kind}']")
    ]


def gaps(at: Points, lines: Points) -> Points:
    """From a point to each line."""
    steps = lines[:, 1] - lines[:, 0]
    shares = np.clip(((at - lines[:, 0]) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
    return np.array(np.linalg.norm(lines[:, 0] + shares[:, None] * steps - at, axis=1))


def by_axis(texts: list[str]) -> Points:
    found = dict(text.split() for text in texts if re.fullmatch(r"[XYZ] [-+]?[\d.]+", text))
    return np.array([float(found.get(axis, 0)) for axis in "XYZ"])


def step_of(sheet: ET.Element, leg: list[Point], is_drain: bool, spec: Spec) -> Points:
    """The way from the start of a drawn leg to its end, in the ship, without what an eccentric reducer adds."""

    def measures(note: Note) -> bool:
        return len(note.strokes) == 3 and all(abs(math.dist(end, foot[0]) - 2) < 0.03 for end, foot in zip(leg, note.strokes))

    def beside(kind: str, share: float) -> list[Note]:
        spot = np.add(leg[0], share * np.subtract(leg[1], leg[0]))
        return [note for note in notes(sheet, kind) if math.dist(note.strokes[0][0], spot) < 0.03]

    [dimension] = [*filter(measures, notes(sheet, "dimension")), *beside("length", 0.6)]
    length, drawn = float(dimension.texts[0]), np.subtract(leg[1], leg[0]) / math.dist(*leg)
    axes = np.array([np.subtract(axis.strokes[0][1], axis.strokes[0][0]) / 8 for axis in notes(sheet, "axis")])
    assert [axis.texts[0][-2:] for axis in notes(sheet, "axis")] == ["+X", "+Y", "+Z"]
    for offsets in beside("offsets", 0.42):
        step = by_axis(offsets.texts) * (-1 if is_drain else 1)
        # In a system the flow may go either way, so the drawing tells which.
        if spec.is_system and (np.sign(step) * (abs(step) >= 0.1 * length)) @ axes @ drawn < 0:
            step = -step
        assert abs(np.linalg.norm(step) - length) < PRINTED, f"{offsets.texts} are not {length} long"
        if offsets.texts[0] != "SKEW":
            slope = f"1:{math.hypot(*step[:2]) / abs(step[2]):.0f}"
            assert offsets.texts[0] == f"{'FALL' if by_axis(offsets.texts)[2] < 0 else 'RISE'} {slope}", offsets.texts
        return step
    along = axes @ drawn
    assert length < 1 or abs(along).max() > 0.9999, "a leg that follows no axis has no offsets"
    return np.array(np.round(along / abs(along).max() * 0.6) * length)


def eccentricity(sheet: ET.Element, leg: list[Point], spec: Spec) -> float:
    """What the eccentric reducers on a leg rise by. Their notes give it in the direction of flow."""
    own = [note for note in notes(sheet, "eccentric") if gaps(np.array(note.strokes[0][0]), np.array([leg]))[0] < 0.03]
    assert all(note.texts[0] == f"FLAT {spec.parts[note.id].flat}".upper() for note in own)
    return sum(by_axis(note.texts)[2] * (1 if spec.parts[note.id].flows[0] == "in" else -1) for note in own)


def centreline(sheet: ET.Element, spec: Spec) -> list[tuple[Points, float]]:
    """Starts from one end's coordinates. Every other end must then be where its label says. Each leg comes with its
    eccentricity."""
    [title], ends = notes(sheet, "title"), notes(sheet, "end")
    known = {end.strokes[0][0]: by_axis(end.texts[-3:]) for end in ends[:1]}
    legs = []
    for line in sheet.iterfind(f"{SVG}polyline[@class='pipe']"):
        leg = stroke_of(line)
        rise = eccentricity(sheet, leg, spec)
        known[leg[1]] = known[leg[0]] + step_of(sheet, leg, "gravity drain" in title.texts, spec) + [0, 0, rise]
        legs.append((np.array([known[end] for end in leg]), abs(rise)))
    for end in ends:
        assert np.allclose(known[end.strokes[0][0]], by_axis(end.texts[-3:]), atol=1e-3, rtol=0), f"the figures miss {end.texts}"
    return legs


def check_centrelines(branches: list[ET.Element], sheets: list[ET.Element], spec: Spec) -> None:
    """A leg with an eccentric reducer is drawn straight, so it may be off by that reducer's step."""
    drawn = [leg for sheet in sheets for leg in centreline(sheet, spec)]
    legs, steps = np.array([leg for leg, _ in drawn]), np.array([step for _, step in drawn])
    segments = np.array([[point(each.attrib[end]) for end in ("from", "to")] for branch in branches for each in branch.iter("segment")])
    for leg, step in drawn:
        for at, slack in ((leg[0], 0), (leg[1], 0), (leg.mean(axis=0), step)):
            assert gaps(at, segments).min() < PRINTED + slack, f"the pipe spec has no pipe at {at}"
    for at in (*segments[:, 0], *segments[:, 1], *segments.mean(axis=1)):
        assert (gaps(at, legs) - steps).min() < PRINTED, f"the sheets have no pipe at {at}"
    lengths = [np.linalg.norm(each[:, 1] - each[:, 0], axis=1).sum() for each in (legs, segments)]
    assert abs(lengths[0] - lengths[1]) < 2 * PRINTED * len(legs) + steps.sum() / 4, lengths


def check_ends(branch: str, sheets: dict[int, ET.Element], spec: Spec) -> None:
    """Each tie, nozzle and pocket of a system has its label, with the flow and the line that the pipe goes on in."""
    labels = [end for sheet in sheets.values() for end in notes(sheet, "end")]
    for end in (end for mate in ("tie", "source", "terminal") for end in spec.ends(branch, mate)):
        other = "THIS LINE" if end.get("branch") == branch else end.get("branch", "")
        said = ["".join(label.texts).replace(" ", "") for label in labels if math.dist(by_axis(label.texts[-3:]), point(end.attrib["at"])) < PRINTED]
        words = [word.replace(" ", "") for word in (other, end.get("tag", "")) if word.isprintable()]
        way = "FROM" if end.attrib["flow"] == "in" else "TO"
        assert any(text.startswith(way) and all(word in text for word in words) for text in said), f"{end.attrib} is labelled {said}"
    marked = sorted(note.texts[0] for sheet in sheets.values() for note in notes(sheet, "pocket"))
    assert marked == sorted(f"{kind.upper()} POINT" for own, kind, _ in spec.pockets if own == branch)


def check_continuations(sheets: dict[int, ET.Element]) -> None:
    links = {
        (number, int(end.texts[1].removeprefix("SHEET ")), *end.texts[-3:])
        for number, sheet in sheets.items()
        for end in notes(sheet, "end")
        if end.texts[0] == "CONTINUED ON" or end.texts[0].startswith("SET ON ITEM")
    }
    assert links == {(other, own, *at) for own, other, *at in links}, "a continuation leads nowhere"


def check_iso(folder: Path, spec: Spec) -> str:
    by_branch: dict[str, dict[int, ET.Element]] = defaultdict(dict)
    listed: dict[str, list[Note]] = defaultdict(list)
    for file in (folder / "iso").iterdir():
        sheet = ET.parse(file).getroot()
        [title] = notes(sheet, "title")
        [number] = (int(text.split()[0]) for text in title.texts if re.fullmatch(r"\d+ OF \d+", text))
        by_branch[title.id][number] = sheet
        rows = notes(sheet, "part")
        assert sorted((item.id, item.texts[0]) for item in notes(sheet, "item")) == sorted((row.id, row.texts[0]) for row in rows)
        for kind in ("part", "support", "plate"):
            listed[kind] += notes(sheet, kind)
    assert sorted(by_branch) == sorted(spec.branches)
    for branch in spec.root.findall("branch"):
        sheets = by_branch[branch.attrib["id"]]
        assert sorted(sheets) == list(range(1, len(sheets) + 1))
        check_continuations(sheets)
        if spec.is_system:
            check_ends(branch.attrib["id"], sheets, spec)
        else:
            check_centrelines([branch], [*sheets.values()], spec)
    # A tie's outlet is on its host's sheet, so a system's lines add up only together.
    if spec.is_system:
        check_centrelines(spec.root.findall("branch"), [sheet for sheets in by_branch.values() for sheet in sheets.values()], spec)

    for kind, ids in (("part", list(spec.parts)), ("support", list(spec.supports)), ("plate", spec.penetrations)):
        assert sorted(row.id for row in listed[kind]) == sorted(ids), f"a {kind} is not on exactly one sheet"
    parts: Inventory = {}
    for row in listed["part"]:
        is_pipe = row.texts[1].startswith("Pipe ")
        parts[row.id] = ("pipe", float(row.texts[2].split()[0])) if is_pipe else (spec.parts[row.id].kind, None)
    spec.check_same(parts, "the isometrics", tolerance=0.051)
    return f"{sum(map(len, by_branch.values()))} sheets give the centrelines back"
