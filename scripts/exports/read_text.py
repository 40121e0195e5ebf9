"""Reads the PCF files and the bill of materials."""

import csv
import math
import re
from collections import Counter, defaultdict
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from spec import KINDS, Inventory, Part, Point, Spec, point

PCF_KINDS = {
    "PIPE": "pipe", "ELBOW": "elbow", "TEE": "tee", "VALVE": "valve", "OLET": "tap", "TEE-SET-ON": "tap",
    "REDUCER-CONCENTRIC": "reducer", "FLANGE": "flange", "GASKET": "gasket",
    "CROSS": "junction", "MULTI-PORT-COMPONENT": "junction", "REDUCER-ECCENTRIC": "reducer",
    "FILTER": "component", "INSTRUMENT": "component", "MISC-COMPONENT": "component",
}
# The record and the first two letters of the symbol, for each type.
PCF_TYPES = {
    "ball": "VALVE VB", "gate": "VALVE VT", "globe": "VALVE VG", "butterfly": "VALVE VY", "check": "VALVE CK",
    "strainer": "FILTER FI", "meter": "INSTRUMENT II", "hose": "MISC-COMPONENT FX", "bellows": "MISC-COMPONENT EX",
}
Record = tuple[str, str, list[tuple[str, str]]]


def records(path: Path) -> list[Record]:
    found: list[Record] = []
    for line in path.read_text(encoding="ascii").splitlines():
        name, _, value = line.strip().partition(" ")
        if line.startswith("    "):
            found[-1][2].append((name, value))
        else:
            found.append((name, value, []))
    return found


def turn_at(corner: Point, before: Point, after: Point) -> float:
    one, other = np.subtract(corner, before), np.subtract(after, corner)
    return math.degrees(math.atan2(np.linalg.norm(np.cross(one, other)), one @ other))


def check_system_record(name: str, named: dict[str, str], places: list[Point], part: Part) -> None:
    """What version 3 adds to a part's record: its type, its flow and its flat side."""
    if part.type:
        own = "VALVE VV" if part.kind == "valve" else "MISC-COMPONENT NC"
        assert f"{name} {named['SKEY'][:2]}" == PCF_TYPES.get(part.type, own), f"{part.id!r} has the wrong symbol"
    if part.type or part.kind == "pipe":
        flow = {("in", "out"): "1", ("out", "in"): "2"}.get((str(part.flows[0]), str(part.flows[1])))
        assert places == part.ends[:2] and named.get("FLOW") == flow, f"{part.id!r} flows the wrong way"
    assert (name == "REDUCER-ECCENTRIC") == bool(part.flat)
    if part.flat:
        assert named["FLAT-DIRECTION"] == ("UP" if places[1][2] > places[0][2] else "DOWN") == {"top": "UP", "bottom": "DOWN"}[part.flat]


def check_pcf(folder: Path, spec: Spec) -> str:
    parts: Inventory = {}
    branches, joints, nozzles, supports = [], 0, spec.nozzles(), dict(spec.supports)
    files, tagged = sorted((folder / "pcf").iterdir()), {tag: name for name, tag in spec.tags.items()}
    # Each place where a file says that the pipe goes on in another line, with the two lines.
    ties: set[tuple[str, str, str]] = set()
    assert len({file.name.lower() for file in files}) == len(spec.branches)
    for file in files:
        ends: Counter[str] = Counter()
        bores: dict[str, str] = {}
        open_ends, used, listed = [], set(), set()
        main: list[Point] = []
        welds, main_ends, feet, bolts = [], [], [], 0
        pipes: list[list[Point]] = []
        for name, value, attributes in records(file):
            named = dict(attributes)
            if name == "PIPELINE-REFERENCE":
                branches.append(unquote(value))
            elif name == "ITEM-CODE":
                listed.add(value)
            elif name == "END-POSITION-OPEN":
                assert point(named["CO-ORDS"]) == nozzles.pop(unquote(named["TEXT"]))
                open_ends.append(named["CO-ORDS"])
            elif name == "END-CONNECTION-EQUIPMENT":
                assert point(named["CO-ORDS"]) == nozzles.pop(tagged[unquote(named["CONNECTION-REFERENCE"])])
                open_ends.append(named["CO-ORDS"])
            elif name == "BOLT":
                bolts += int(named["BOLT-QUANTITY"])
                used.add(named["BOLT-ITEM-CODE"])
            elif name == "SUPPORT":
                assert point(named["CO-ORDS"]) == supports.pop(unquote(named["UNIQUE-COMPONENT-IDENTIFIER"]))[0]
                used.add(named["ITEM-CODE"])
            elif named.get("STATUS") == "DOTTED-UNDIMENSIONED":
                pipes.append([point(value) for key, value in attributes if key == "END-POINT"])
                main += pipes[-1]
            elif name == "END-CONNECTION-PIPELINE" and named["CO-ORDS"] in ends:
                ties.add((named["CO-ORDS"], branches[-1], unquote(named["PIPELINE-REFERENCE"])))
                open_ends.append(named["CO-ORDS"])
            elif name == "END-CONNECTION-PIPELINE":
                main_ends.append(point(named["CO-ORDS"]))
                assert unquote(named["PIPELINE-REFERENCE"]) in (end.attrib["main"] for end in spec.ends(branches[-1], "main"))
            elif name == "WELD":
                welds.append(named["END-POINT"].rsplit(" ", 1)[0])
                assert (named["SKEY"] == "WW") == (named["CATEGORY"] == "FABRICATION") == ("SPOOL-IDENTIFIER" in named)
            elif name in PCF_KINDS:
                part = spec.parts[unquote(named["UNIQUE-COMPONENT-IDENTIFIER"])]
                assert name != "PIPE" or (spec.is_system or named["FLOW"] in ("1", "2")) and "SPOOL-IDENTIFIER" in named
                if PCF_KINDS[name] == "tap":
                    foot = named["CENTRE-POINT"].rsplit(" ", 1)[0]
                    detours = [sum(math.dist(point(foot), end) for end in pipe) - math.dist(*pipe) for pipe in pipes]
                    assert min(detours) < 0.01, f"{part.id!r} is on no pipe"
                    assert (name == "OLET") == (spec.root.get("version") != "1"), "only a weldolet has a height"
                    feet.append(foot)
                ports = [v.rsplit(" ", 1) for key, v in attributes if key == "END-POINT" or key.startswith("BRANCH")]
                assert all(bores.setdefault(at, bore) == bore for at, bore in ports), f"{file}: two bores meet"
                places = [at for at, _ in ports]
                ends.update(places)
                used.add(named["ITEM-CODE"])
                cut = math.dist(*map(point, places)) if name == "PIPE" else None
                kind = "junction" if name == "TEE" and "TAG" in named else PCF_KINDS[name]
                parts[part.id] = ("olet" if (name, part.kind) == ("OLET", "olet") else kind, cut)
                pipes += [[*map(point, places)]] if name == "PIPE" else []
                if spec.is_system:
                    check_system_record(name, named, [*map(point, places)], part)
                if name in ("TEE", "CROSS", "ELBOW"):
                    turn = turn_at(point(named["CENTRE-POINT"]), point(places[0]), point(places[1]))
                    slack = 0.01 if name == "ELBOW" or spec.root.get("version") == "1" else 3.01
                    assert abs(turn - int(named.get("ANGLE", 0)) / 100) < slack, f"{file}: a {name} turns by {turn}"
            else:
                assert name.startswith(("ISOGEN-", "UNITS-", "MATERIALS")), f"{file}: stray record {name}"
        assert used == listed, f"{file}: MATERIALS differs from the parts"
        assert all(count + open_ends.count(at) == 2 for at, count in ends.items()), f"{file}: an end is loose"
        assert set(open_ends) <= set(ends) and main_ends == main
        assert bolts == spec.bolts[branches[-1]], f"{file}: {bolts} bolts"
        assert (welds or not pipes) and len(set(welds)) == len(welds) and set(welds) <= {*ends, *feet}, f"{file}: a weld is astray"
        joints += len(ends) - len(open_ends)
    assert ties == {(at, other, own) for at, own, other in ties}, "a tie leads nowhere"
    assert not nozzles and not supports and sorted(branches) == sorted(spec.branches)
    spec.check_same(parts, "the PCF")
    return f"{len(files)} files, {joints} joints, no loose end"


def read_sheet(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for column, cell in (item for row in rows for item in row.items()):
        is_number = column.endswith("_mm") and re.fullmatch(r"-?[\d.]+", cell)
        assert is_number or not cell.lstrip().startswith(tuple("=+-@")), f"{path} has a formula"
    return rows


def as_cell(text: str) -> str:
    return "'" + text if text[0] in "=+-@" else text


def place_of(row: dict[str, str], prefix: str = "") -> Point:
    return tuple(float(row[f"{prefix}{axis}_mm"]) for axis in "xyz")


def check_spools(folder: Path, spec: Spec) -> str:
    rows, by_cell = read_sheet(folder / "spools.csv"), {as_cell(name): name for name in spec.parts}
    parts = [row for row in rows if row["row"] in ("part", "loose")]
    assert len(parts) == len(spec.parts), "a part is not in exactly one place"
    spec.check_same({by_cell[row["id"]]: (row["kind"], float(row["cut_length_mm"] or 0)) for row in parts}, "the spool list")
    spools = {row["spool"]: row for row in rows if row["row"] == "spool"}
    assert all(row["spool"] in spools for row in parts if row["kind"] == "pipe"), "a pipe is in no spool"
    for name, spool in spools.items():
        own = [row for row in parts if row["spool"] == name]
        sides = [float(spool[f"{side}_mm"]) for side in ("length", "width", "height")]
        ends = np.array([end for row in own for end in spec.parts[by_cell[row["id"]]].ends])
        assert all(np.less_equal(sides, [6000, 2000, 1000])), f"{name} can't be carried in"
        assert np.linalg.norm(ends[:, None] - ends, axis=2).max() <= math.hypot(*sides)
        assert not spool["weight_kg"] or abs(sum(float(row["weight_kg"]) for row in own) - float(spool["weight_kg"])) < 0.01
    joined: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in parts:
        for number in row["joints"].split():
            joined[row["branch"], number].append(row["spool"])
    for joint in (row for row in rows if row["row"] == "joint"):
        sides_of_joint = joined.pop((joint["branch"], joint["joints"]))
        is_in_one_spool = len(sides_of_joint) == 2 and sides_of_joint[0] == sides_of_joint[1] != ""
        assert joint["site"] == ("shop" if is_in_one_spool else "field"), joint
    assert not joined
    return f"{len(spools)} spools"


def check_bom(folder: Path, spec: Spec) -> str:
    rows, by_cell = read_sheet(folder / "bom.csv"), {as_cell(name): name for name in spec.parts}
    parts = [row for row in rows if row["row"] == "part"]
    supports, holes = ([row for row in parts if row["kind"] == kind] for kind in ("support", "hole"))
    assert [(place_of(row), place_of(row, "anchor_")) for row in supports] == list(spec.supports.values())
    assert [place_of(row) for row in holes] == spec.hole_places
    assert all(row["structure"] and row["part"] in by_cell for row in supports + holes)
    spec.check_same(
        {by_cell[row["id"]]: (row["kind"], float(row["cut_length_mm"] or 0)) for row in parts if row["kind"] in KINDS},
        "the bill of materials",
    )
    assert sum(int(row["quantity"]) for row in parts if row["kind"] == "bolt") == spec.bolts.total(), "a gasket lacks its bolts"
    counts = Counter(row["kind"] for row in parts)
    assert counts["penetration"] + counts["hole"] == len(spec.penetrations)
    assert (counts["hole"], counts["support"]) == (len(spec.holes), len(spec.supports))
    balance: dict[tuple[str, ...], float] = {}
    for row in rows:
        for column in ("quantity", "length_mm", "weight_kg"):
            key, amount = (row["kind"], row["size"], column), float(row.get(column) or 0)
            balance[key] = balance.get(key, 0) + (amount if row["row"] == "part" else -amount)
    assert all(abs(left) < 0.01 for left in balance.values()), f"the totals are not the sums: {balance}"
    return f"{len(parts)} parts, {len(rows) - len(parts)} totals"
