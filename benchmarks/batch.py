#!/usr/bin/env python3
"""Times `wdp batch` on copies of the small cabin: one worker against two, and a second run against the first.

    benchmarks/batch.py [WDP] [--jobs N]
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
MANIFEST = '[[job]]\ndiagram = "cabins/*/diagram.xml"\ngeometry = ["{dir}/cabin.stl"]\n'


def make_ship(folder: Path, jobs: int) -> None:
    """Each cabin has its shower at a height of its own, so that no two jobs are alike."""
    for number in range(jobs):
        diagram = shutil.copytree(PROJECT / "samples/small-cabin", folder / f"cabins/{number:03}") / "diagram.xml"
        diagram.write_text(diagram.read_text().replace(' 1100" facing', f' {1100 - number % 800}" facing'))
    (folder / "ship.toml").write_text(MANIFEST)


def seconds(wdp: Path, folder: Path, output: str, workers: int) -> float:
    command = [str(wdp), "batch", "ship.toml", "--quiet", f"--output={output}", f"--workers={workers}"]
    began = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wdp", nargs="?", type=Path, default=PROJECT / "target/release/wdp")
    parser.add_argument("--jobs", type=int, default=200)
    options = parser.parse_args()
    wdp = options.wdp.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_ship(folder, options.jobs)
        one, two = seconds(wdp, folder, "one", 1), seconds(wdp, folder, "two", 2)
        again = seconds(wdp, folder, "two", 2)
    print(f"| {options.jobs} jobs | Seconds | Ratio |\n|---|---|---|")
    print(f"| First run, one worker | {one:.2f} | |")
    print(f"| First run, two workers | {two:.2f} | {one / two:.2f} times as fast |")
    print(f"| Second run, two workers | {again:.3f} | {again / two:.2%} of the first |")


if __name__ == "__main__":
    main()
