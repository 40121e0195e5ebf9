#!/usr/bin/env python3
"""Builds an earlier commit and the checkout from nothing, and compares their processor time.

    benchmarks/first_build.py --base COMMIT [--crates 12]

Crates are downloaded first. Both builds run at once, on half the cores each, so that a drift in the machine's speed
reaches both. They stay under target/, where side_by_side.py finds the earlier one. It exits 1 if the checkout takes longer.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from runs import PROJECT
from side_by_side import checkout


@dataclass
class Build:
    processor_seconds: float
    crate_seconds: dict[str, float]


def seconds_by_crate(target: Path) -> dict[str, float]:
    page = (target / "cargo-timings/cargo-timing.html").read_text()
    units = re.search(r"const UNIT_DATA = (\[.*?\]);", page, re.S)
    seconds: dict[str, float] = defaultdict(float)
    for unit in json.loads(units[1]) if units else []:
        seconds[unit["name"]] += unit["duration"]
    return seconds


def build_afresh(source: Path, target: Path) -> Build:
    shutil.rmtree(target, ignore_errors=True)
    environment = {**os.environ, "CARGO_TARGET_DIR": str(target), "RUSTC_WRAPPER": ""}
    jobs = max(1, len(os.sched_getaffinity(0)) // 2)
    command = ["cargo", "build", "--quiet", "--release", "--locked", "--timings", f"--jobs={jobs}"]
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=source, env=environment).pid, 0)
    if status:
        sys.exit(f"error: the build in {source} failed")
    return Build(usage.ru_utime + usage.ru_stime, seconds_by_crate(target))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--base", required=True, metavar="COMMIT")
    parser.add_argument("--crates", type=int, default=12, help="how many of the slowest to list")
    options = parser.parse_args()
    base = checkout(options.base)
    for source in (base, PROJECT):
        subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=source, check=True)
    with ThreadPoolExecutor(2) as pool:
        old, new = pool.map(build_afresh, (base, PROJECT), (base / "target", PROJECT / "target/first-build"))
    print(f"Processor time: {old.processor_seconds:.0f} s for {options.base}, and {new.processor_seconds:.0f} s for the checkout.")
    print(f"\n| Crate | Seconds in {options.base} | Seconds now |\n|---|---|---|")
    rows = {name: [build.crate_seconds.get(name, 0) for build in (old, new)] for name in {*old.crate_seconds, *new.crate_seconds}}
    for name in sorted(rows, key=lambda name: -max(rows[name]))[: options.crates]:
        print(f"| `{name}` | {rows[name][0]:.0f} | {rows[name][1]:.0f} |")
    sys.exit(new.processor_seconds > old.processor_seconds)


if __name__ == "__main__":
    main()
