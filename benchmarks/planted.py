#!/usr/bin/env python3
"""Routes seeded diagrams that are drawn round a known layout, and counts those that come within 2% of it.

    benchmarks/planted.py [--seeds 0..500] [--profiles buildable yard] [--keep FOLDER] [--least-percent 97]

`wdp verify` accepts each known layout. The exit code is 1 if a bound is above one, if one is called infeasible, or if
too few are met.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from planting import Planting
from runs import DEFAULT_WDP, run_import
from tables import print_header, print_row

WITHIN = 1.02
TRIES_FOR_A_BRANCH = 30
FALSE_CLAIMS = ("false bound", "false infeasible")


def inputs(folder: Path) -> list[Path]:
    return [*folder.glob("steel.obj"), folder / "diagram.xml"]


def faults(wdp: Path, planting: Planting, folder: Path) -> list[str]:
    planting.write(folder)
    done = subprocess.run([wdp, "verify", *inputs(folder), folder / "known.xml", "--json", "-q"], capture_output=True, text=True)
    return [fault["message"] for fault in json.loads(done.stdout)["violations"]] if done.returncode < 2 else [done.stderr]


def plant(wdp: Path, seed: int, profile: str, folder: Path) -> None:
    planting = Planting(seed, profile == "yard")
    wanted, tries = planting.draw.randint(1, 3), 0
    while len(planting.branches) < wanted and (tries < TRIES_FOR_A_BRANCH * wanted or not planting.branches):
        planting.add_branch()
        tries += 1
        if faults(wdp, planting, folder):
            planting.branches.pop()
    for _ in range(planting.draw.choice([0, 4, 12, 30])):
        planting.add_steel()
    while broken := faults(wdp, planting, folder):
        words = {word.strip(",") for message in broken for word in message.split()}
        obstacles = [box for number, box in enumerate(planting.obstacles) if f"O{number}" not in words]
        solids = [solid for number, solid in enumerate(planting.solids) if f"S{number}" not in words]
        if (obstacles, solids) == (planting.obstacles, planting.solids):
            sys.exit(f"{folder}: {broken[0]}")
        planting.obstacles, planting.solids = obstacles, solids


def judge(options: argparse.Namespace, profile: str, seed: int) -> str:
    folder = options.keep / f"{profile}-{seed}"
    if not folder.exists():
        folder.mkdir(parents=True)
        plant(options.verifier or options.wdp, seed, profile, folder)
    known = float((folder / "known.xml").read_text().split('length="')[1].split('"')[0])
    run = run_import(options.wdp, folder / "out", *inputs(folder), "--export", "pipespec", "--threads", "1")
    is_whole = run.status in ("optimal", "feasible")
    verdicts = {
        "false infeasible": run.status == "infeasible",
        "false bound": is_whole and run.bound > known + 0.002,
        "no route": not is_whole,
        "too long": run.length > WITHIN * known,
        "met": True,
    }
    verdict = next(name for name, holds in verdicts.items() if holds)
    if verdict != "met":
        print(f"{profile}-{seed}: {verdict}; known {known:.1f}, found {run.length:.1f}, bound {run.bound:.1f}", file=sys.stderr)
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", default="0..500", metavar="FIRST..END")
    parser.add_argument("--profiles", nargs="+", choices=["buildable", "yard"], default=["buildable", "yard"])
    parser.add_argument("--least-percent", type=float, default=97)
    parser.add_argument("--keep", type=Path, help="a folder to leave the cases in; those already there are used again")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--verifier", type=Path, help="another wdp to draw the cases with")
    options = parser.parse_args()
    seeds, is_good = range(*map(int, options.seeds.split(".."))), True
    print_header(["Profile", "Within 2% of the known layout", "Longer", "Incomplete", "False bounds or proofs"])
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        options.keep = options.keep or Path(scratch)
        for profile in options.profiles:
            verdicts = Counter(pool.map(lambda seed: judge(options, profile, seed), seeds))
            percent = 100 * verdicts["met"] / len(seeds)
            false_claims = sum(verdicts[claim] for claim in FALSE_CLAIMS)
            met = f"{verdicts['met']} of {len(seeds)} ({percent:.1f}%)"
            print_row([f"`{profile}`", met, verdicts["too long"], verdicts["no route"], false_claims])
            is_good &= percent >= options.least_percent and not false_claims
    return int(not is_good)


if __name__ == "__main__":
    sys.exit(main())
