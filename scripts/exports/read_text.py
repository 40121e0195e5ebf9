"""Reads the PCF files and the bill of materials."""

import csv
import math
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

from spec import KINDS, Inventory, Spec, point

PCF_KINDS = {"PIPE": "pipe", "ELBOW": "elbow", "TEE": "tee", "VALVE": "valve", "MISC-COMPONENT": "junction", "OLET": "tap"}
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


def check_pcf(folder: Path, spec: Spec) -> str:
    parts: Inventory = {}
    branches, joints, terminals = [], 0, spec.nodes("terminal")
    files = sorted((folder / "pcf").iterdir())
    assert len({file.name.lower() for file in files}) == len(spec.branches)
    for file in files:
        ends: Counter[str] = Counter()
        open_ends, used, listed = [], set(), set()
        for name, value, attributes in records(file):
            named = dict(attributes)
            if name == "PIPELINE-REFERENCE":
                branches.append(unquote(value))
            elif name == "ITEM-CODE":
                listed.add(value)
            elif name == "END-POSITION-OPEN":
                assert point(named["CO-ORDS"]) == terminals.pop(unquote(named["TEXT"]))
                open_ends.append(named["CO-ORDS"])
            elif name in PCF_KINDS:
                places = [v.rsplit(" ", 1)[0] for key, v in attributes if key == "END-POINT" or key.startswith("BRANCH")]
                ends.update(places)
                used.add(named["ITEM-CODE"])
                cut = math.dist(*map(point, places)) if name == "PIPE" else None
                parts[unquote(named["UNIQUE-COMPONENT-IDENTIFIER"])] = (PCF_KINDS[name], cut)
                if name == "TEE":
                    middle = [(a + b) / 2 for a, b in zip(point(places[0]), point(places[1]))]
                    assert math.dist(middle, point(named["CENTRE-POINT"])) < 0.001, f"{file}: a tee's run is bent"
            else:
                assert name.startswith(("ISOGEN-", "UNITS-", "MATERIALS")), f"{file}: stray record {name}"
        assert used == listed, f"{file}: MATERIALS differs from the parts"
        assert all(count + open_ends.count(at) == 2 for at, count in ends.items()), f"{file}: an end is loose"
        assert set(open_ends) <= set(ends)
        joints += len(ends) - len(open_ends)
    assert not terminals and sorted(branches) == sorted(spec.branches)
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
    assert sum(row["kind"] == "penetration" for row in parts) == len(spec.penetrations)
    balance: dict[tuple[str, ...], float] = {}
    for row in rows:
        for column in ("quantity", "length_mm"):
            key, amount = (row["kind"], row["size"], column), float(row[column] or 0)
            balance[key] = balance.get(key, 0) + (amount if row["row"] == "part" else -amount)
    assert all(abs(left) < 0.01 for left in balance.values()), f"the totals are not the sums: {balance}"
    return f"{len(parts)} parts, {len(rows) - len(parts)} totals"
