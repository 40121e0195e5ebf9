#!/usr/bin/env python3
"""Routes the instances of a folder and compares the results with its expected.csv.

The csv has `instance` and either `clearance`, `lower_bound` and `authors_length`, or `at_least` and `at_most`.
"""

import argparse
import csv
import re
import statistics
import sys
import tempfile
from pathlib import Path

from runs import DEFAULT_WDP, Run, passes, run_import

TOLERANCE = 0.01


def known_bound(row: dict[str, str]) -> float:
    return float(row.get("lower_bound") or row["at_least"])


def route(row: dict[str, str], options: argparse.Namespace, out: Path) -> tuple[Run, list[str]]:
    diagram = options.folder / f"{row['instance']}.xml"
    clearance = ["--clearance", row["clearance"]] if "clearance" in row else []
    run = run_import(options.wdp, out, diagram, *clearance, *options.flags.split())
    known_length = float(row.get("authors_length") or row.get("at_most") or "inf")
    checks = {
        "incomplete": not run.unrouted,
        f"longer than the known {known_length}": run.length <= known_length + TOLERANCE,
        "shorter than the known bound": run.length >= known_bound(row) - TOLERANCE,
        "bound above a valid layout": run.bound <= min(run.length, known_length) + TOLERANCE,
        "rejected by the checker": not options.checker or passes(options.checker, diagram, run, *clearance),
    }
    faults = [fault for fault, holds in checks.items() if not holds]
    if faults or options.verbose:
        figures = f"{run.status}, length {run.length}, bound {run.bound}, {run.elbows} elbows, {run.seconds:.2f} s"
        print(" ".join([row["instance"], *clearance]), figures, *faults, sep="; ")
    return run, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--checker", type=Path, help="a Python script that is given each diagram and pipe spec")
    parser.add_argument("--only", default="", help="a regular expression for the instances' names")
    parser.add_argument("--flags", default="", help="more flags for wdp import")
    parser.add_argument("--verbose", action="store_true", help="print every run")
    options = parser.parse_args()
    with (options.folder / "expected.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if re.search(options.only, row["instance"])]
    with tempfile.TemporaryDirectory() as out:
        results = [route(row, options, Path(out)) for row in rows]
    runs, faulty = [run for run, _ in results], sum(bool(faults) for _, faults in results)
    excesses = [100 * (run.length / known_bound(row) - 1) for run, row in zip(runs, rows)]
    optimal = sum(run.status == "optimal" for run in runs)
    seconds = [run.seconds for run in runs]
    print(f"{len(runs)} runs, {faulty} with faults")
    print(f"above the known bound: {statistics.mean(excesses):.4f}% on average, {max(excesses):.4f}% at worst")
    print(f"optimal: {optimal} ({100 * optimal / len(runs):.1f}%)")
    print(f"seconds: {statistics.mean(seconds):.3f} on average, {max(seconds):.3f} at most")
    print(f"peak memory: {max(run.megabytes for run in runs):.0f} MB")
    return int(faulty > 0)


if __name__ == "__main__":
    sys.exit(main())
