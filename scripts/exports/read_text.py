"""Reads the PCF files and the bill of materials."""

import csv
import math
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from spec import KINDS, Inventory, Point, Spec, point

PCF_KINDS = {
    "PIPE": "pipe", "ELBOW": "elbow", "TEE": "tee", "VALVE": "valve", "OLET": "tap",
    "REDUCER-CONCENTRIC": "reducer", "FLANGE": "flange", "GASKET": "gasket",
    "MISC-COMPONENT": "junction", "CROSS": "junction", "MULTI-PORT-COMPONENT": "junction",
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


def check_pcf(folder: Path, spec: Spec) -> str:
    parts: Inventory = {}
    branches, joints, nozzles, supports = [], 0, spec.nozzles(), dict(spec.supports)
    files = sorted((folder / "pcf").iterdir())
    assert len({file.name.lower() for file in files}) == len(spec.branches)
    for file in files:
        ends: Counter[str] = Counter()
        bores: dict[str, str] = {}
        open_ends, used, listed = [], set(), set()
        for name, value, attributes in records(file):
            named = dict(attributes)
            if name == "PIPELINE-REFERENCE":
                branches.append(unquote(value))
            elif name == "ITEM-CODE":
                listed.add(value)
            elif name == "END-POSITION-OPEN":
                assert point(named["CO-ORDS"]) == nozzles.pop(unquote(named["TEXT"]))
                open_ends.append(named["CO-ORDS"])
            elif name == "SUPPORT":
                assert point(named["CO-ORDS"]) == supports.pop(unquote(named["UNIQUE-COMPONENT-IDENTIFIER"]))[0]
                used.add(named["ITEM-CODE"])
            elif name in PCF_KINDS:
                ports = [v.rsplit(" ", 1) for key, v in attributes if key == "END-POINT" or key.startswith("BRANCH")]
                assert all(bores.setdefault(at, bore) == bore for at, bore in ports), f"{file}: two bores meet"
                places = [at for at, _ in ports]
                ends.update(places)
                used.add(named["ITEM-CODE"])
                cut = math.dist(*map(point, places)) if name == "PIPE" else None
                kind = "junction" if name == "TEE" and "TAG" in named else PCF_KINDS[name]
                parts[unquote(named["UNIQUE-COMPONENT-IDENTIFIER"])] = (kind, cut)
                if name in ("TEE", "CROSS", "ELBOW"):
                    turn = turn_at(point(named["CENTRE-POINT"]), point(places[0]), point(places[1]))
                    slack = 0.01 if name == "ELBOW" or spec.root.get("version") == "1" else 3.01
                    assert abs(turn - int(named.get("ANGLE", 0)) / 100) < slack, f"{file}: a {name} turns by {turn}"
            else:
                assert name.startswith(("ISOGEN-", "UNITS-", "MATERIALS")), f"{file}: stray record {name}"
        assert used == listed, f"{file}: MATERIALS differs from the parts"
        assert all(count + open_ends.count(at) == 2 for at, count in ends.items()), f"{file}: an end is loose"
        assert set(open_ends) <= set(ends)
        joints += len(ends) - len(open_ends)
    assert not nozzles and not supports and sorted(branches) == sorted(spec.branches)
    spec.check_same(parts, "the PCF")
    return f"{len(files)} files, {joints} joints, no loose end"


def check_bom(folder: Path, spec: Spec) -> str:
    with open(folder / "bom.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert not [cell for row in rows for cell in row.values() if cell.lstrip().startswith(tuple("=+-@"))], "a formula"
    by_cell = {("'" + name if name[0] in "=+-@" else name): name for name in spec.parts}
    parts = [row for row in rows if row["row"] == "part"]
    spec.check_same(
        {by_cell[row["id"]]: (row["kind"], float(row["cut_length_mm"] or 0)) for row in parts if row["kind"] in KINDS},
        "the bill of materials",
    )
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
