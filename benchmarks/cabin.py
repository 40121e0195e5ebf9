#!/usr/bin/env python3
"""Prints each stage's time, the peak memory and the gap for a cabin, under several settings side by side.

    benchmarks/cabin.py GEOMETRY DIAGRAM.xml

The last two rows change the diagram and keep the first row's layout: one removes a terminal, the other drops
a box on a pipe.
"""

import argparse
import json
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

from runs import DEFAULT_WDP, Run, run_import

STAGES = ("read", "obstacles", "check", "bound", "alone", "tighten", "route", "verify", "export")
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


def show(name: str, run: Run) -> None:
    cells = [f"{run.length:.0f}", f"{run.gap_percent:.2f}%", f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]
    name += "" if not run.unrouted else f", {len(run.unrouted)} unrouted"
    print("|", " | ".join([name, *cells, *(f"{run.stages[stage]:.2f}" for stage in STAGES)]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("geometry", type=Path)
    parser.add_argument("diagram", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    options = parser.parse_args()
    print("| Run | Length, mm | Gap | Seconds | MB |", " | ".join(STAGES), "|")
    print("|---" * (5 + len(STAGES)) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder, runs = Path(scratch), []
        for number, flags in enumerate(SETTINGS):
            runs.append(run_import(options.wdp, folder / str(number), options.geometry, options.diagram, *flags.split()))
            show(f"`{flags}`" if flags else "default", runs[-1])
        old = runs[0].spec
        without_a_terminal(options.diagram, folder / "terminal removed.xml")
        with_a_box_on_a_pipe(options.diagram, old, folder / "box dropped.xml")
        for change in ("terminal removed", "box dropped"):
            run = run_import(options.wdp, folder / change, options.geometry, folder / f"{change}.xml", "--keep", old)
            diff = subprocess.run([options.wdp, "diff", old, run.spec, "--json"], capture_output=True, check=True)
            show(f"`--keep`, {change}: {len(json.loads(diff.stdout)['changes'])} moved", run)
        outputs = [{path.name: path.read_bytes() for path in run.spec.parent.iterdir() if path.is_file()} for run in runs[:2]]
        print("\nOne thread gives the same bytes:", "yes" if outputs[0] == outputs[1] else "NO")


if __name__ == "__main__":
    main()
