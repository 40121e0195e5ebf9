#!/usr/bin/env python3
"""Routes version 2 cases, and prints each beside its designers' layout where it has one.

    benchmarks/yard.py FOLDER... [--checker CHECK.py] [--flags="--effort 0"] [--keep OUT]

A folder holds diagram.xml, one geometry file, and perhaps designer.pipespec.xml. `wdp verify` measures both layouts.
The exit code is 1 if a layout is incomplete, or the checker rejects it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from runs import DEFAULT_WDP, passes, run_import

COLUMNS = ("Case", "Terminals", "Metres, elbows, holes", "Cost", "Designers'", "Their cost", "Share", "Unsupported",
           "Gap", "Seconds", "MB", "Checker")


def quantities(report: dict[str, Any]) -> list[str]:
    return [f"{report['length'] / 1000:.1f}, {report['elbows']}, {report['holes']}", f"{report['cost']:.0f}"]


def comparison(wdp: Path, inputs: list[Path], designed: Path, cost: float) -> list[str]:
    if not designed.exists():
        return ["", "", ""]
    theirs = json.loads(subprocess.run([wdp, "verify", *inputs, designed, "--json"], capture_output=True).stdout)
    return [*quantities(theirs), f"{100 * cost / theirs['cost']:.1f}%"]


def measure(folder: Path, out: Path, options: argparse.Namespace) -> bool:
    """Prints the case's row, and returns whether its layout is complete and passes."""
    diagram, geometry = folder / "diagram.xml", [*folder.glob("*.obj"), *folder.glob("*.step")][0]
    run = run_import(options.wdp, out, geometry, diagram, *options.flags.split())
    report, is_checked = run.report, options.checker is not None and geometry.suffix == ".obj"
    is_sound = not is_checked or passes(options.checker, diagram, run, "--mesh", geometry)
    cells = [
        f"`{folder.name}`",
        f"{report['connected']} of {report['terminals']}",
        *quantities(report),
        *comparison(options.wdp, [geometry, diagram], folder / "designer.pipespec.xml", report["cost"]),
        f"{100 * report['unsupported'] / run.length:.1f}%" if report["supports"] else "",
        f"{run.gap_percent:.1f}%",
        f"{run.seconds:.1f}",
        f"{run.megabytes:.0f}",
        ("passes" if is_sound else "FAILS") if is_checked else "",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return is_sound and not run.unrouted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--checker", type=Path)
    parser.add_argument("--flags", default="")
    parser.add_argument("--keep", type=Path, help="a folder to leave the outputs in")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    options = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        results = [measure(folder, (options.keep or Path(scratch)) / folder.name, options) for folder in options.folders]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
