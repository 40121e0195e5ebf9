#!/usr/bin/env python3
"""Routes the instances of a folder and compares the results with its expected.csv.

The csv has `instance` and either `clearance`, `lower_bound` and `authors_length`, or `at_least` and `at_most`. A run has a
fault if it is incomplete, longer than the known length, at odds with a bound, or rejected by the checker.
"""

import argparse
import csv
import math
import re
import statistics
import sys
import tempfile
from pathlib import Path

from runs import DEFAULT_WDP, Run, passes, run_import
from tables import print_table

TOLERANCE = 0.01
TOTALS = ("Set", "Runs", "Optimal", "With a known length", "Faults", "Above the known bound", "At worst", "Seconds",
          "Slowest, seconds", "MB")
EACH_RUN = ("Run", "Status", "Cost", "Elbows", "Gap", "Seconds", "MB")


def known_bound(row: dict[str, str]) -> float:
    return float(row.get("lower_bound") or row["at_least"])


def known_length(row: dict[str, str]) -> float:
    return float(row.get("authors_length") or row.get("at_most") or "inf")


def run_name(row: dict[str, str]) -> str:
    return f"`{row['instance']}`" + (f" at clearance {row['clearance']}" if "clearance" in row else "")


def route(row: dict[str, str], options: argparse.Namespace, out: Path) -> tuple[Run, list[str]]:
    diagram = options.folder / f"{row['instance']}.xml"
    clearance = ["--clearance", row["clearance"]] if "clearance" in row else []
    run = run_import(options.wdp, out, diagram, *clearance, *options.flags.split())
    known = known_length(row)
    checks = {
        "incomplete": not run.unrouted,
        f"longer than the known {known}": run.length <= known + TOLERANCE,
        "shorter than the known bound": run.length >= known_bound(row) - TOLERANCE,
        "bound above a valid layout": run.bound <= min(run.length, known) + TOLERANCE,
        "rejected by the checker": not options.checker or passes(options.checker, diagram, run, *clearance),
    }
    faults = [fault for fault, holds in checks.items() if not holds]
    if faults:
        figures = f"{run.status}, length {run.length}, bound {run.bound}, {run.elbows} elbows, {run.seconds:.2f} s"
        print(run_name(row), figures, *faults, sep="; ", file=sys.stderr)
    return run, faults


def cells(row: dict[str, str], run: Run) -> list[object]:
    figures = [f"{run.cost:.0f}", run.elbows, f"{run.gap_percent:.2f}%"]
    return [run_name(row), run.status, *figures, f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--checker", type=Path, help="a Python script that is given each diagram and pipe spec")
    parser.add_argument("--only", default="", help="a regular expression for the instances' names")
    parser.add_argument("--flags", default="", help="more flags for wdp import")
    parser.add_argument("--list", metavar="REGEX", help="also list the runs whose names match; . lists all")
    options = parser.parse_args()
    with (options.folder / "expected.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if re.search(options.only, row["instance"])]
    with tempfile.TemporaryDirectory() as out:
        results = [route(row, options, Path(out)) for row in rows]
    runs, faulty = [run for run, _ in results], sum(bool(faults) for _, faults in results)
    excesses = [100 * (run.length / known_bound(row) - 1) for run, row in zip(runs, rows)]
    optimal = sum(run.status == "optimal" for run in runs)
    seconds = [run.seconds for run in runs]
    known = sum(math.isfinite(known_length(row)) for row in rows)
    counts = [len(runs), f"{optimal} ({optimal / len(runs):.1%})", known, faulty]
    lengths = [f"{statistics.mean(excesses):.4f}%", f"{max(excesses):.4f}%"]
    speed = [f"{statistics.mean(seconds):.3f}", f"{max(seconds):.2f}", f"{max(run.megabytes for run in runs):.0f}"]
    print_table(TOTALS, [[f"`{options.folder.name}`", *counts, *lengths, *speed]])
    if options.list:
        print_table(EACH_RUN, (cells(row, run) for row, run in zip(rows, runs) if re.search(options.list, run_name(row))))
    return int(faulty > 0)


if __name__ == "__main__":
    sys.exit(main())
