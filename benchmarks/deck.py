#!/usr/bin/env python3
"""Routes decks of 1, 10 and 100 copies of a cabin, each as one model, and compares time, memory and length.

    benchmarks/deck.py CABIN_DIR TILE_DECK.py [--checker CHECK.py]

CABIN_DIR has cabin.stl and diagram.xml. TILE_DECK.py takes that folder, a count and an output folder, spaces the
copies by the diagram's space, and puts `C<number>-` before every id. The exit code is 1 if the checker rejects a layout.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter
from pathlib import Path

from runs import DEFAULT_WDP, passes, run_import
from tables import print_header, print_row

ROW_GAP = 100
COLUMNS = ("Cabins", "Status", "Cost", "Gap", "Each cabin's length against the first", "Seconds", "Times the first", "MB", "Checker")


def copy_with_deeper_space(cabin: Path, copy: Path, extra: float) -> None:
    copy.mkdir()
    shutil.copyfile(cabin / "cabin.stl", copy / "cabin.stl")
    tree = ET.parse(cabin / "diagram.xml")
    space = tree.findall("space")[0]
    x, y, z = map(float, space.attrib["max"].split())
    space.set("max", f"{x} {y + extra} {z}")
    tree.write(copy / "diagram.xml")


def cabin_lengths(spec: Path) -> list[float]:
    lengths: Counter[str] = Counter()
    for branch in ET.parse(spec).findall("branch"):
        for segment in branch.iter("segment"):
            ends = (map(float, segment.attrib[key].split()) for key in ("from", "to"))
            lengths[branch.attrib["id"].split("-")[0]] += round(sum(abs(a - b) for a, b in zip(*ends)))
    return list(map(float, lengths.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cabin", type=Path)
    parser.add_argument("tile_deck", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--checker", type=Path, help="a Python script that takes a diagram, a pipe spec and --mesh")
    parser.add_argument("--counts", type=int, nargs="+", default=[1, 10, 100], help="the first is the yardstick")
    parser.add_argument("--row-gap", type=float, default=ROW_GAP, metavar="MM", help="added between rows of cabins, "
                        "since terminals that stand back to back must still be a clearance apart; default 100")
    options = parser.parse_args()
    print_header(COLUMNS)
    with tempfile.TemporaryDirectory() as scratch:
        cabin, first, verdicts = Path(scratch) / "cabin", None, []
        copy_with_deeper_space(options.cabin, cabin, options.row_gap)
        for count in options.counts:
            deck = Path(scratch) / str(count)
            subprocess.run([sys.executable, options.tile_deck, cabin, str(count), deck], check=True)
            run = run_import(options.wdp, deck / "out", deck / "deck.stl", deck / "diagram.xml")
            first = first or run
            changes = [100 * (length * options.counts[0] / first.length - 1) for length in cabin_lengths(run.spec)]
            is_good = options.checker and passes(options.checker, deck / "diagram.xml", run, "--mesh", deck / "deck.stl")
            verdicts.append("not run" if not options.checker else "passes" if is_good else "FAILS")
            figures = [f"{run.cost:.0f}", f"{run.gap_percent:.2f}%", f"{min(changes):+.2f}% to {max(changes):+.2f}%"]
            speed = [f"{run.seconds:.1f}", f"{run.seconds / first.seconds:.1f}", f"{run.megabytes:.0f}"]
            print_row([count, run.status, *figures, *speed, verdicts[-1]])
    sys.exit("FAILS" in verdicts)


if __name__ == "__main__":
    main()
