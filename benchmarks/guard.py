#!/usr/bin/env python3
"""Fails unless the routing figures in docs/benchmarks.md are the measured ones, and the README's repeats agree.

    benchmarks/guard.py [--wdp WDP] [--shared FOLDER] [--only REGEX]

It runs each command in that page's Routing part, and compares the tables that it prints with those under it, in every
published column but the times and memory. A figure that got better fails too, since the page is then out of date.
Each measured table is printed as the page has it, to paste in.
"""

import argparse
import glob
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from headlines import stale_headlines
from runs import DEFAULT_WDP, PROJECT
from tables import Table, name_of, print_table, read_tables

PAGE = "docs/benchmarks.md"
SHARED = "$SHARED"
NOISY_COLUMNS = ("Seconds", "Slowest, seconds", "MB")


@dataclass
class Benchmark:
    command: str
    tables: list[Table]


def read_benchmarks(page: str) -> list[Benchmark]:
    part = re.search(r"^## Routing$(.*?)(?=^## |\Z)", page, re.M | re.S)
    if not part:
        sys.exit(f"error: {PAGE} has no Routing part")
    benchmarks = []
    for section in re.split(r"^### ", re.sub(r"\\\n *", "", part[1]), flags=re.M):
        before, *rest = re.split(r"^    (benchmarks/.*)$", section, flags=re.M)
        own = [Benchmark(command, read_tables(text)) for command, text in zip(rest[::2], rest[1::2])]
        if read_tables(before) or not all(benchmark.tables for benchmark in own):
            sys.exit(f"error: {PAGE}, {section.splitlines()[0]}: each table needs a command above it, and each command a table")
        benchmarks += own
    return benchmarks


def arguments(command: str, shared: Path) -> Iterator[str]:
    """As a shell would expand them."""
    for word in shlex.split(command):
        matches = glob.glob(word.replace(SHARED, glob.escape(str(shared))), root_dir=PROJECT) if "*" in word else []
        yield from sorted(matches) or [word.replace(SHARED, str(shared))]


def differences(published: Table, measured: Table) -> Iterator[str]:
    rows = {name_of(row): row for row in measured}
    for name in sorted(rows.keys() - map(name_of, published)):
        yield f"{name} was measured, but the page has no such row"
    for row in published:
        name = name_of(row)
        if name not in rows:
            yield f"{name} is published, but was not measured"
            continue
        for column, figure in row.items():
            if column not in rows[name]:
                yield f"{name}, {column}: published as {figure}, but not measured"
            elif column not in NOISY_COLUMNS and rows[name][column] != figure:
                yield f"{name}, {column}: published as {figure or 'empty'}, but measured as {rows[name][column] or 'empty'}"


def faults_of(benchmark: Benchmark, options: argparse.Namespace) -> list[str]:
    command = [sys.executable, *arguments(benchmark.command, options.shared.resolve()), "--wdp", options.wdp.resolve()]
    done = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, encoding="utf-8")
    tables = read_tables(done.stdout)
    faults = [f"it ended with exit code {done.returncode}"] if done.returncode else []
    if len(tables) != len(benchmark.tables):
        faults.append(f"it printed {len(tables)} tables, but the page has {len(benchmark.tables)}")
    for published, measured in zip(benchmark.tables, tables):
        columns = list(next(iter(published + measured), {}))
        print_table(columns, ([row.get(column, "") for column in columns] for row in measured))
        faults += differences(published, measured)
    return [f"{PAGE}, under `{benchmark.command}`: {fault}" for fault in faults]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--shared", type=Path, default=PROJECT.parent / "shared", help=f"what the page calls {SHARED}")
    parser.add_argument("--only", default="", metavar="REGEX", help="runs only the commands that match")
    options = parser.parse_args()
    page, readme = ((PROJECT / name).read_text(encoding="utf-8") for name in (PAGE, "README.md"))
    benchmarks = [benchmark for benchmark in read_benchmarks(page) if re.search(options.only, benchmark.command)]
    if not benchmarks:
        sys.exit(f"error: no command in {PAGE} is left to run")
    faults = stale_headlines(readme, page)
    for benchmark in benchmarks:
        if SHARED in benchmark.command and not options.shared.is_dir():
            print(f"-- skipped, as {options.shared} is missing: {benchmark.command}")
            continue
        print(f"-- {benchmark.command}", flush=True)
        began = time.perf_counter()
        faults += faults_of(benchmark, options)
        print(f"-- took {time.perf_counter() - began:.0f} s", flush=True)
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))


if __name__ == "__main__":
    main()
