#!/usr/bin/env python3
"""Routes the instances of a folder and compares the results with its expected.csv.

The csv has `instance` and either `clearance`, `lower_bound` and `authors_length`, or `at_least` and `at_most`.
"""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

TOLERANCE = 0.01


@dataclass
class Result:
    name: str
    status: str
    length: float
    bound: float
    elbows: int
    seconds: float
    megabytes: float
    known_bound: float
    faults: list[str]


def route(row: dict[str, str], options: argparse.Namespace, out: Path) -> Result:
    diagram = options.folder / f"{row['instance']}.xml"
    clearance = ["--clearance", row["clearance"]] if "clearance" in row else []
    command = [options.wdp, "import", diagram, "-o", out, "--json", "--quiet", *clearance, *options.flags.split()]
    report = json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
    length, bound = report["length"], report["lower_bound"]
    known_bound = float(row.get("lower_bound") or row["at_least"])
    known_length = float(row.get("authors_length") or row.get("at_most") or "inf")
    checks = {
        "incomplete": not report["unrouted"],
        f"longer than the known {known_length}": length <= known_length + TOLERANCE,
        f"shorter than the known bound {known_bound}": length >= known_bound - TOLERANCE,
        "bound above a valid layout": bound <= min(length, known_length) + TOLERANCE,
    }
    if options.checker:
        checker = [sys.executable, options.checker, diagram, out / "layout.pipespec.xml", *clearance]
        checks["rejected by the checker"] = subprocess.run(checker, capture_output=True, check=False).returncode == 0
    name = " ".join([row["instance"], *clearance[1:]])
    faults = [fault for fault, holds in checks.items() if not holds]
    megabytes = (report["peak_memory_bytes"] or 0) / 1e6
    return Result(name, report["status"], length, bound, report["elbows"], report["seconds"], megabytes, known_bound, faults)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--wdp", type=Path, default=Path(__file__).parent.parent / "target/release/wdp")
    parser.add_argument("--checker", type=Path, help="a script that is given each diagram and pipe spec")
    parser.add_argument("--only", default="", help="a regular expression for the instances' names")
    parser.add_argument("--flags", default="", help="more flags for wdp import")
    parser.add_argument("--verbose", action="store_true", help="print every instance that is not proved optimal")
    options = parser.parse_args()
    with (options.folder / "expected.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if re.search(options.only, row["instance"])]
    results: list[Result] = []
    with tempfile.TemporaryDirectory() as out:
        for row in rows:
            result = route(row, options, Path(out))
            results.append(result)
            if result.faults or (options.verbose and result.status != "optimal"):
                figures = f"length {result.length}, bound {result.bound}, known bound {result.known_bound}"
                print(f"{result.name}: {figures}, {result.elbows} elbows, {result.seconds:.2f} s", *result.faults, sep="; ")
    excesses = [100 * (result.length / result.known_bound - 1) for result in results]
    optimal = sum(result.status == "optimal" for result in results)
    seconds = [result.seconds for result in results]
    print(f"{len(results)} runs, {sum(bool(result.faults) for result in results)} with faults")
    print(f"above the known bound: {statistics.mean(excesses):.4f}% on average, {max(excesses):.4f}% at worst")
    print(f"optimal: {optimal} ({100 * optimal / len(results):.1f}%)")
    print(f"seconds: {statistics.mean(seconds):.3f} on average, {max(seconds):.3f} at most")
    print(f"peak memory: {max(result.megabytes for result in results):.0f} MB")
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    sys.exit(main())
