#!/usr/bin/env python3
"""Runs an earlier build beside the current one on the same cases, and says whether their pipe specs are the same bytes.

    benchmarks/side_by_side.py SHARED (--base COMMIT | --base-wdp WDP) [--only REGEX] [--deck 100] [--runs 3] [--same]

The cases are the samples, SHARED's real/*/, ships/*/, cabins/*/ and ships/*/version-1/, its three slowest paper/ rows,
and a deck. The two builds take turns, and each time is the least of its runs. The deck runs once. A case that the base
refuses, as one from before version 2 does, is listed and left out.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from cases import case_in
from deck import ROW_GAP, copy_with_deeper_space
from runs import DEFAULT_WDP, PROJECT, Run, run_import
from tables import print_header, print_row

FOLDERS = ("real/*/", "ships/*/", "cabins/*/", "ships/*/version-1/")
SLOWEST_ROWS = ("c2-b5-n15-s5", "c2-b5-n15-s4", "c2-b5-n15-s3")
THREADED_CASE = "cabin-1"
COLUMNS = ("Case", "Status", "Same bytes", "Cost", "Against the base", "Gap", "Seconds", "Times as fast", "MB")
Arguments = list[str | Path]


@dataclass
class Comparison:
    is_same: bool
    speedup: float


def checkout(commit: str) -> Path:
    """In a folder under target/, which is kept for the next run. It is named by the commit's id, as a branch may move."""
    found = subprocess.run(["git", "rev-parse", "--short", f"{commit}^{{commit}}"], cwd=PROJECT, check=True, stdout=subprocess.PIPE)
    folder = PROJECT / "target" / f"base-{found.stdout.decode().strip()}"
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
    turns = [[run_import(wdp, out / str(job), *arguments) for job, (wdp, arguments) in enumerate(jobs)] for _ in range(runs)]
    quickest = [min(own, key=lambda run: run.seconds) for own in zip(*turns)]
    for run, own in zip(quickest, zip(*turns)):
        run.megabytes = max(other.megabytes for other in own)
    return quickest


def two_at_once(wdp: Path, arguments: Arguments, out: Path) -> float:
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda name: run_import(wdp, out / name, *arguments).seconds, "ab"))


def all_cases(shared: Path) -> dict[str, Arguments]:
    folders = [folder for pattern in FOLDERS for folder in sorted(shared.glob(pattern))]
    if not folders:
        sys.exit(f"error: {shared} has no cases")
    cases: dict[str, Arguments] = {case.name: [*case.inputs] for case in map(case_in, [*folders, *sorted(PROJECT.glob("samples/*/"))])}
    return cases | {row: [shared / "paper" / f"{row}.xml", "--clearance", "5"] for row in SLOWEST_ROWS}


def make_deck(shared: Path, count: int, scratch: Path) -> Arguments:
    cabin, deck = scratch / "cabin", scratch / "deck"
    copy_with_deeper_space(shared / "cabins/cabin-1", cabin, ROW_GAP)
    subprocess.run([sys.executable, shared / "tools/tile_deck.py", cabin, str(count), deck], check=True)
    return [deck / "deck.stl", deck / "diagram.xml"]


def compare(name: str, arguments: Arguments, builds: list[Path], runs: int, out: Path) -> Comparison | None:
    """Prints the case's row. There is no comparison if the base can't read the diagram."""
    diagram = next(argument for argument in arguments if str(argument).endswith(".xml"))
    if subprocess.run([builds[0], "inspect", diagram], capture_output=True).returncode:
        print_row([f"`{name}`", "the base refuses it", *[""] * (len(COLUMNS) - 2)])
        return None
    old, new = in_turns([(wdp, arguments) for wdp in builds], runs, out)
    result = Comparison(old.spec.read_bytes() == new.spec.read_bytes(), old.seconds / new.seconds)
    cells = [
        f"`{name}`",
        new.status,
        "yes" if result.is_same else "NO",
        f"{new.cost:.0f}",
        f"{new.cost / old.cost - 1:+.2%}" if old.cost else "",
        f"{old.gap_percent:.2f}% → {new.gap_percent:.2f}%",
        f"{old.seconds:.2f} → {new.seconds:.2f}",
        f"{result.speedup:.2f}",
        f"{old.megabytes:.0f} → {new.megabytes:.0f}",
    ]
    print_row(cells)
    return result


def compare_threads(wdp: Path, arguments: Arguments, runs: int, out: Path) -> None:
    one, two = in_turns([(wdp, [*arguments, "--threads", count]) for count in "12"], runs, out)
    pair = min(two_at_once(wdp, [*arguments, "--threads", "1"], out) for _ in range(runs))
    print(f"{THREADED_CASE}: {one.seconds:.2f} s on one thread and {two.seconds:.2f} s on two, {one.seconds / two.seconds:.2f} times as fast.")
    print(f"Two separate one-thread runs at once take {pair:.2f} s, so this machine allows {2 * one.seconds / pair:.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    base = parser.add_mutually_exclusive_group(required=True)
    base.add_argument("--base", metavar="COMMIT", help="a commit or tag to build")
    base.add_argument("--base-wdp", type=Path, help="a build that is already made")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--only", default="", metavar="REGEX", help="for the cases' names")
    parser.add_argument("--deck", type=int, default=100, metavar="CABINS", help="0 for no deck")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--same", action="store_true", help="exit 1 unless every case gives the same bytes")
    options = parser.parse_args()
    cases = {name: arguments for name, arguments in all_cases(options.shared).items() if re.search(options.only, name)}
    builds, deck = [options.base_wdp or build(options.base), options.wdp], f"deck of {options.deck}"
    print_header(COLUMNS)
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        results = [compare(name, arguments, builds, options.runs, out) for name, arguments in cases.items()]
        if options.deck and re.search(options.only, deck):
            results.append(compare(deck, make_deck(options.shared, options.deck, Path(scratch)), builds, 1, out))
        compared = [result for result in results if result]
        if not compared:
            sys.exit("error: no case was compared")
        same, speedup = sum(result.is_same for result in compared), statistics.geometric_mean(result.speedup for result in compared)
        print(f"\n{same} of {len(results)} pipe specs are the same bytes. {speedup:.2f} times as fast, as a geometric mean.")
        if THREADED_CASE in cases:
            compare_threads(options.wdp, cases[THREADED_CASE], 3 * options.runs, out)
    sys.exit(options.same and same < len(results))


if __name__ == "__main__":
    main()
