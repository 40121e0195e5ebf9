#!/usr/bin/env python3
"""Builds an earlier commit, and runs it beside the current build on the same version 1 problems.

    benchmarks/side_by_side.py SHARED [--base 3536292] [--deck 100] [--runs 3]

SHARED has cabins/*/, ships/*/version-1/, paper/ and tools/tile_deck.py. The two builds take turns, and each time is
the least of its runs. The deck runs once.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from deck import ROW_GAP, copy_with_deeper_space
from runs import DEFAULT_WDP, Run, run_import

PROJECT = Path(__file__).resolve().parent.parent
SLOWEST_ROWS = ("c2-b5-n15-s5", "c2-b5-n15-s4", "c2-b5-n15-s3")
Arguments = list[str | Path]


def checkout(commit: str) -> Path:
    """In a folder under target/, which is kept for the next run."""
    folder = PROJECT / "target" / f"base-{commit}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=PROJECT, check=True, capture_output=True).stdout
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def build(commit: str) -> Path:
    folder = checkout(commit)
    environment = {**os.environ, "CARGO_TARGET_DIR": str(folder / "target")}
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=folder, env=environment, check=True)
    return folder / "target/release/wdp"


def in_turns(jobs: list[tuple[Path, Arguments]], runs: int, out: Path) -> list[Run]:
    """The quickest run of each job, with the most memory that any of its runs took."""
    turns = [[run_import(wdp, out, *arguments) for wdp, arguments in jobs] for _ in range(runs)]
    quickest = [min(own, key=lambda run: run.seconds) for own in zip(*turns)]
    for run, own in zip(quickest, zip(*turns)):
        run.megabytes = max(other.megabytes for other in own)
    return quickest


def two_at_once(wdp: Path, arguments: Arguments, out: Path) -> float:
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda name: run_import(wdp, out / name, *arguments).seconds, "ab"))


def compare(name: str, arguments: Arguments, builds: list[Path], runs: int, out: Path) -> float:
    """Prints the case's row, and returns how many times as fast the current build is."""
    old, new = in_turns([(wdp, arguments) for wdp in builds], runs, out)
    dearer = 100 * (new.report["cost"] / old.report["cost"] - 1)
    cells = [
        f"`{name}`",
        new.status,
        f"{new.report['cost']:.0f}",
        f"{dearer:+.2f}%",
        f"{old.gap_percent:.2f}% → {new.gap_percent:.2f}%",
        f"{old.seconds:.2f} → {new.seconds:.2f}",
        f"{old.seconds / new.seconds:.1f}",
        f"{old.megabytes:.0f} → {new.megabytes:.0f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return old.seconds / new.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--base", default="3536292", metavar="COMMIT")
    parser.add_argument("--base-wdp", type=Path, help="a build of that commit, to save making one")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--deck", type=int, default=100, metavar="CABINS", help="0 for no deck")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    builds, shared = [options.base_wdp or build(options.base), options.wdp], options.shared
    cabins = sorted(shared.glob("cabins/*/"))
    spaces: dict[str, Arguments] = {cabin.name: [cabin / "cabin.step", cabin / "diagram.xml"] for cabin in cabins}
    for ship in sorted(shared.glob("ships/*/version-1")):
        spaces[ship.parent.name] = [ship / "structure.stl", ship / "diagram.xml"]
    print("| Case | Status | Cost | Against the base | Gap | Seconds | Times as fast | MB |\n" + "|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        out, cabin, deck = (Path(scratch) / name for name in ("out", "cabin", "deck"))
        speedups = [compare(name, arguments, builds, options.runs, out) for name, arguments in spaces.items()]
        for row in SLOWEST_ROWS:
            compare(row, [shared / "paper" / f"{row}.xml", "--clearance", "5"], builds, options.runs, out)
        if options.deck:
            copy_with_deeper_space(cabins[0], cabin, ROW_GAP)
            subprocess.run([sys.executable, shared / "tools/tile_deck.py", cabin, str(options.deck), deck], check=True)
            compare(f"deck of {options.deck}", [deck / "deck.stl", deck / "diagram.xml"], builds, 1, out)
        first = spaces[cabins[0].name]
        one, two = in_turns([(options.wdp, [*first, "--threads", count]) for count in "12"], 3 * options.runs, out)
        pair = min(two_at_once(options.wdp, [*first, "--threads", "1"], out) for _ in range(3 * options.runs))
    print(f"\nCabins and ship spaces: {statistics.geometric_mean(speedups):.1f} times as fast, as a geometric mean.")
    print(f"{cabins[0].name}: {one.seconds:.2f} s on one thread and {two.seconds:.2f} s on two, {one.seconds / two.seconds:.2f} times as fast.")
    print(f"Two separate one-thread runs at once take {pair:.2f} s, so this machine allows {2 * one.seconds / pair:.2f}.")


if __name__ == "__main__":
    main()
