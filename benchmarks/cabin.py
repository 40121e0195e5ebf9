#!/usr/bin/env python3
"""Prints each stage's time, the peak memory and the gap for a cabin, under several settings side by side.

    benchmarks/cabin.py GEOMETRY DIAGRAM.xml

The last two rows change the diagram and keep the first row's layout: one removes a terminal, the other drops
a box on a pipe. The exit code is 1 if one thread gives other bytes than several.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

from runs import DEFAULT_WDP, Run, run_import
from tables import print_table

COLUMNS = ("Run", "Length, mm", "Against the default", "Gap", "Branches moved", "Seconds", "MB")
SETTINGS = ("", "--threads 1", "--no-cbc", "--effort 0", "--effort 4")


def without_a_terminal(diagram: Path, changed: Path) -> None:
    tree = ET.parse(diagram)
    parent = next(node for node in tree.iter() if len(node.findall("terminal")) > 1)
    parent.remove(parent.findall("terminal")[-1])
    tree.write(changed)


def with_a_box_on_a_pipe(diagram: Path, spec: Path, changed: Path) -> None:
    """The box sits on the middle of the first branch's longest straight. The diagram must be in millimetres."""
    segments = ET.parse(spec).findall("branch")[0].iter("segment")
    straights = [list(zip(*(map(float, ends.attrib[key].split()) for key in ("from", "to")))) for ends in segments]
    longest = max(straights, key=lambda axes: sum(abs(a - b) for a, b in axes))
    low, high = (" ".join(str((a + b) / 2 + offset) for a, b in longest) for offset in (-20, 20))
    tree = ET.parse(diagram)
    ET.SubElement(tree.getroot(), "obstacle", {"id": "dropped-box", "min": low, "max": high})
    tree.write(changed)


def cells(name: str, run: Run, default: Run, moved: str, stages: list[str]) -> list[str]:
    name += "" if not run.unrouted else f", {len(run.unrouted)} unrouted"
    figures = [f"{run.length:.0f}", f"{run.length / default.length - 1:+.2%}", f"{run.gap_percent:.2f}%", moved]
    times = [f"{run.stages[stage]:.2f}" if stage in run.stages else "" for stage in stages]
    return [name, *figures, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("geometry", type=Path)
    parser.add_argument("diagram", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, runs, moved = Path(scratch), {}, {}
        for number, flags in enumerate(SETTINGS):
            run = run_import(options.wdp, folder / str(number), options.geometry, options.diagram, *flags.split())
            runs[f"`{flags}`" if flags else "Default"] = run
        default, one_thread = runs["Default"], runs["`--threads 1`"]
        without_a_terminal(options.diagram, folder / "terminal removed.xml")
        with_a_box_on_a_pipe(options.diagram, default.spec, folder / "box dropped.xml")
        for change in ("terminal removed", "box dropped"):
            run = run_import(options.wdp, folder / change, options.geometry, folder / f"{change}.xml", "--keep", default.spec)
            diff = subprocess.run([options.wdp, "diff", default.spec, run.spec, "--json"], capture_output=True, check=True)
            name = f"`--keep`, {change}"
            runs[name], moved[name] = run, str(len(json.loads(diff.stdout)["changes"]))
        stages = list(dict.fromkeys(stage for run in runs.values() for stage in run.stages))
        print_table([*COLUMNS, *stages], (cells(name, run, default, moved.get(name, ""), stages) for name, run in runs.items()))
        outputs = [{path.name: path.read_bytes() for path in run.spec.parent.iterdir() if path.is_file()} for run in (default, one_thread)]
    if outputs[0] != outputs[1]:
        sys.exit("error: one thread gives other bytes than the default")


if __name__ == "__main__":
    main()
