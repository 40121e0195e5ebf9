#!/usr/bin/env python3
"""Routes seeded diagrams that are drawn round a known layout, and counts those that come close to it.

    benchmarks/planted.py [--seeds 0..500] [--profiles buildable yard systems] [--keep FOLDER] [--least-percent 97]

`wdp verify` accepts each known layout. A `buildable` or `yard` case is met within 2% of its length. A `systems` case is a
version 3 diagram, and is met within 5% of its cost. The exit code is 1 if a bound is above a known layout, if one is called
infeasible, or if too few are met.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from planting import Planting
from planting_systems import SystemsPlanting
from runs import DEFAULT_WDP, run_import, run_verify
from tables import print_header, print_row

TRIES_FOR_A_BRANCH = 30
FALSE_CLAIMS = ("false bound", "false infeasible")


@dataclass(frozen=True)
class Goal:
    measure: str
    """A key of `--json`."""
    percent_above: int
    worse: str
    least_percent: float


BY_LENGTH = Goal("length", 2, "Longer", 97)
GOALS = {"buildable": BY_LENGTH, "yard": BY_LENGTH, "systems": Goal("cost", 5, "Dearer", 95)}


def inputs(folder: Path) -> list[Path]:
    return [*folder.glob("steel.obj"), folder / "diagram.xml"]


def faults(wdp: Path, planting: Planting | SystemsPlanting, folder: Path) -> list[str]:
    planting.write(folder)
    done = subprocess.run([wdp, "verify", *inputs(folder), folder / "known.xml", "--json", "-q"], capture_output=True, text=True)
    return [fault["message"] for fault in json.loads(done.stdout)["violations"]] if done.returncode < 2 else [done.stderr]


def plant(wdp: Path, seed: int, profile: str, folder: Path) -> None:
    planting = SystemsPlanting(seed) if profile == "systems" else Planting(seed, profile == "yard")
    wanted, tries = planting.draw.randint(1, 3), 0
    while len(planting.branches) < wanted and (tries < TRIES_FOR_A_BRANCH * wanted or not planting.branches):
        planting.add_branch()
        tries += 1
        if faults(wdp, planting, folder):
            planting.branches.pop()
    for _ in range(planting.draw.choice([0, 8, 20, 40] if profile == "systems" else [0, 4, 12, 30])):
        planting.add_steel()
    while broken := faults(wdp, planting, folder):
        if not planting.steel.remove_named(broken):
            sys.exit(f"{folder}: {broken[0]}")


def planted(options: argparse.Namespace, profile: str, seed: int) -> Path:
    folder: Path = options.keep / f"{profile}-{seed}"
    if not folder.exists():
        folder.mkdir(parents=True)
        plant(options.verifier or options.wdp, seed, profile, folder)
    return folder


def judge(options: argparse.Namespace, profile: str, seed: int) -> str:
    folder, goal = planted(options, profile, seed), GOALS[profile]
    known = run_verify(options.verifier or options.wdp, *inputs(folder), folder / "known.xml")
    if known["violations"]:
        sys.exit(f"{folder}: the known layout is not valid: {known['violations'][0]['message']}")
    run = run_import(options.wdp, folder / "out", *inputs(folder), "--export", "pipespec", "--threads", "1")
    is_whole = run.status in ("optimal", "feasible")
    bounds = {"length": run.bound, "cost": run.report["cost_bound"] or 0}
    target, found, bound = known[goal.measure], run.report[goal.measure], bounds[goal.measure]
    verdicts = {
        "false infeasible": run.status == "infeasible",
        "false bound": is_whole and (run.bound > known["length"] + 0.002 or bound > target + 0.002),
        "no route": not is_whole,
        "worse": found > (1 + goal.percent_above / 100) * target,
        "met": True,
    }
    verdict = next(name for name, holds in verdicts.items() if holds)
    if verdict != "met":
        print(f"{profile}-{seed}: {verdict}; known {target:.1f}, found {found:.1f}, bound {bound:.1f}", file=sys.stderr)
    return verdict


def print_features(folders: list[Path]) -> None:
    """Only the `systems` cases list theirs."""
    lists = [path.read_text().splitlines() for folder in folders for path in folder.glob("features.txt")]
    print_header(["Feature", "Cases"])
    for feature, count in Counter(feature for features in lists for feature in features).most_common():
        print_row([feature, f"{count} of {len(lists)}"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", default="0..500", metavar="FIRST..END")
    parser.add_argument("--profiles", nargs="+", choices=GOALS, default=["buildable", "yard"])
    parser.add_argument("--least-percent", type=float, help="that must be met; by default 97, or 95 for systems")
    parser.add_argument("--keep", type=Path, help="a folder to leave the cases in; those already there are used again")
    parser.add_argument("--draw-only", action="store_true", help="route nothing, and count the cases that have each feature")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--verifier", type=Path, help="another wdp to draw the cases with")
    options = parser.parse_args()
    seeds, is_good = range(*map(int, options.seeds.split(".."))), True
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        options.keep = options.keep or Path(scratch)
        if options.draw_only:
            cases = [(profile, seed) for profile in options.profiles for seed in seeds]
            print_features(list(pool.map(lambda case: planted(options, *case), cases)))
            return 0
        for goal, profiles in groupby(options.profiles, GOALS.__getitem__):
            within = f"Within {goal.percent_above}% of the known layout"
            print_header(["Profile", within, goal.worse, "Incomplete", "False bounds or proofs"])
            for profile in profiles:
                verdicts = Counter(pool.map(lambda seed: judge(options, profile, seed), seeds))
                percent = 100 * verdicts["met"] / len(seeds)
                false_claims = sum(verdicts[claim] for claim in FALSE_CLAIMS)
                met = f"{verdicts['met']} of {len(seeds)} ({percent:.1f}%)"
                print_row([f"`{profile}`", met, verdicts["worse"], verdicts["no route"], false_claims])
                least = goal.least_percent if options.least_percent is None else options.least_percent
                is_good &= percent >= least and not false_claims
            print()
    return int(not is_good)


if __name__ == "__main__":
    sys.exit(main())
