#!/usr/bin/env python3
"""Builds an earlier commit and the checkout from nothing, one after the other, and compares their processor time.

    benchmarks/first_build.py [--base 3536292] [--crates 12]

Crates are downloaded first. The builds stay under target/, where side_by_side.py finds the earlier one. It exits 1 if
the checkout takes longer.
"""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from side_by_side import PROJECT, checkout


@dataclass
class Build:
    processor_seconds: float
    wall_seconds: float
    crate_seconds: dict[str, float]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_by_crate(target: Path) -> dict[str, float]:
    page = (target / "cargo-timings/cargo-timing.html").read_text()
    units = re.search(r"const UNIT_DATA = (\[.*?\]);", page, re.S)
    seconds: dict[str, float] = defaultdict(float)
    for unit in json.loads(units[1]) if units else []:
        seconds[unit["name"]] += unit["duration"]
    return seconds


def build_afresh(source: Path, target: Path) -> Build:
    shutil.rmtree(target, ignore_errors=True)
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=source, check=True)
    environment = {**os.environ, "CARGO_TARGET_DIR": str(target), "RUSTC_WRAPPER": ""}
    command = ["cargo", "build", "--quiet", "--release", "--locked", "--timings"]
    used, started = children_seconds(), time.monotonic()
    subprocess.run(command, cwd=source, env=environment, check=True)
    return Build(children_seconds() - used, time.monotonic() - started, seconds_by_crate(target))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--base", default="3536292", metavar="COMMIT")
    parser.add_argument("--crates", type=int, default=12, help="how many of the slowest to list")
    options = parser.parse_args()
    new = build_afresh(PROJECT, PROJECT / "target/first-build")
    print(f"The checkout: {new.processor_seconds:.0f} s of processor time, {new.wall_seconds:.0f} s in all.", flush=True)
    base = checkout(options.base)
    old = build_afresh(base, base / "target")
    print(f"{options.base}: {old.processor_seconds:.0f} s of processor time, {old.wall_seconds:.0f} s in all.")
    print(f"\n| Crate | Seconds in {options.base} | Seconds now |\n|---|---|---|")
    rows = {name: [build.crate_seconds.get(name, 0) for build in (old, new)] for name in {*old.crate_seconds, *new.crate_seconds}}
    for name in sorted(rows, key=lambda name: -max(rows[name]))[: options.crates]:
        print(f"| `{name}` | {rows[name][0]:.0f} | {rows[name][1]:.0f} |")
    sys.exit(new.processor_seconds > old.processor_seconds)


if __name__ == "__main__":
    main()
