#!/usr/bin/env python3
"""Routes cases of either version, and prints each beside its designers' layout where it has one.

    benchmarks/costs.py FOLDER... [--checker CHECK.py] [--pricer PRICE.py] [--flags="--effort 0"] [--keep OUT]

A folder holds diagram.xml and its geometry, and perhaps designer.pipespec.xml. `wdp verify` measures both layouts.
PRICE.py prices both by size, under the folder's diagram-3.xml. The exit code is 1 if a layout is incomplete, or the
checker rejects it.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from cases import Case, case_in
from runs import DEFAULT_WDP, passes, run_import, run_verify
from tables import Row, print_header, print_row

COLUMNS = ("Case", "Terminals", "Metres, elbows, holes", "Cost", "Designers'", "Their violations", "Their cost",
           "Cost share", "Price", "Their price", "Price share", "Unsupported", "Gap", "Seconds", "MB", "Checker")


def quantities(report: dict[str, Any]) -> str:
    return f"{report['length'] / 1000:.1f}, {report['elbows']}, {report['holes']}"


def price(pricer: Path, case: Case, spec: Path) -> float:
    """The pricer's exit code is no guide: it also lists the rules that a layout breaks, and the designers' break some."""
    command: list[str | Path] = [sys.executable, pricer, case.folder / "diagram-3.xml", spec, f"--mesh={case.mesh}"]
    done = subprocess.run(command, capture_output=True, text=True)
    found = re.search(r"\bprice (\d+)$", done.stdout)
    if not found:
        sys.exit(f"error: {pricer} gave no price for {spec}\n{done.stderr}")
    return float(found[1])


def comparison(case: Case, spec: Path, cost: float, options: argparse.Namespace) -> Row:
    designed = case.folder / "designer.pipespec.xml"
    if not designed.exists():
        return {}
    theirs = run_verify(options.wdp, *case.inputs, designed)
    row = {
        "Designers'": quantities(theirs),
        "Their violations": str(len(theirs["violations"])),
        "Their cost": f"{theirs['cost']:.0f}",
        "Cost share": f"{cost / theirs['cost']:.1%}",
    }
    if options.pricer:
        with ThreadPoolExecutor(2) as pool:
            our_price, their_price = pool.map(lambda layout: price(options.pricer, case, layout), (spec, designed))
        row |= {"Price": f"{our_price:.0f}", "Their price": f"{their_price:.0f}", "Price share": f"{our_price / their_price:.1%}"}
    return row


def measure(case: Case, out: Path, options: argparse.Namespace) -> bool:
    """Prints the case's row, and returns whether its layout is complete and passes."""
    run = run_import(options.wdp, out / case.name, *case.inputs, *options.flags.split())
    report, is_checked = run.report, options.checker and case.mesh
    is_sound = not is_checked or passes(options.checker, case.diagram, run, f"--mesh={case.mesh}")
    row = {
        "Case": f"`{case.name}`",
        "Terminals": f"{report['connected']} of {report['terminals']}",
        "Metres, elbows, holes": quantities(report),
        "Cost": f"{run.cost:.0f}",
        **comparison(case, run.spec, run.cost, options),
        "Unsupported": f"{report['unsupported'] / run.length:.1%}" if report["supports"] else "",
        "Gap": f"{run.gap_percent:.2f}%",
        "Seconds": f"{run.seconds:.1f}",
        "MB": f"{run.megabytes:.0f}",
        "Checker": ("passes" if is_sound else "FAILS") if is_checked else "",
    }
    print_row(row.get(column, "") for column in COLUMNS)
    return is_sound and not run.unrouted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--checker", type=Path)
    parser.add_argument("--pricer", type=Path)
    parser.add_argument("--flags", default="")
    parser.add_argument("--keep", type=Path, help="a folder to leave the outputs in")
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    options = parser.parse_args()
    cases = [case_in(folder) for folder in options.folders]
    print_header(COLUMNS)
    with tempfile.TemporaryDirectory() as scratch:
        results = [measure(case, options.keep or Path(scratch), options) for case in cases]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
