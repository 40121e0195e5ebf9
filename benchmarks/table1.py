#!/usr/bin/env python3
"""Prints Table 1 of the published benchmark, in Markdown, for the MILP and for the default with and without CBC.

    benchmarks/table1.py [WDP] [--seeds 0,1] [--cells 'c2-b[35]-*'] [--plot table1.svg]
    benchmarks/table1.py --instances FOLDER --expected FOLDER/expected.csv

A cell is a size and a clearance, named like c2-b5-n15-d3. The methods take turns on each instance, one run at a
time. Exits 1 if a run fails, a finished MILP is shorter than the default, or a bound is above a valid length.
"""

import argparse
import csv
import fnmatch
import itertools
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from runs import DEFAULT_WDP
from tables import print_table

MILP, DEFAULT, NO_CBC = "MILP", "Default", "Default, no CBC"
FLAGS = {MILP: ["--method=milp"], DEFAULT: [], NO_CBC: ["--no-cbc"]}
COLOURS = {MILP: "#d55e00", DEFAULT: "#0072b2", NO_CBC: "#009e73"}
TOLERANCE = 0.01


class Cell(NamedTuple):
    pipelines: int
    branches: int
    nodes: int
    clearance: int

    @property
    def size(self) -> str:
        return f"c{self.pipelines}-b{self.branches}-n{self.nodes}"

    @property
    def name(self) -> str:
        return f"{self.size}-d{self.clearance}"


@dataclass
class Run:
    seconds: float
    megabytes: float
    status: str
    length: float
    bound: float
    is_complete: bool
    was_stopped: bool

    @property
    def is_finished(self) -> bool:
        """For the MILP: proved on its grids. `optimal` alone may be luck at the time limit."""
        return self.status in ("optimal", "grid-optimal") and not self.was_stopped


@dataclass
class Trial:
    cell: Cell
    instance: str
    runs: dict[str, Run]

    def __str__(self) -> str:
        return f"{self.instance} at clearance {self.cell.clearance}"


def measure(wdp: Path, diagram: Path, flags: list[str], scratch: Path) -> Run:
    command = [str(wdp), "import", str(diagram), "--json", "--quiet", "--export=pipespec", f"--output={scratch}/out"]
    began = time.perf_counter()
    done = subprocess.run(command + flags, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if done.returncode not in (0, 3):
        sys.exit(f"{' '.join(command + flags)} ended with {done.returncode}:\n{done.stderr}")
    result = json.loads(done.stdout)
    megabytes, length, bound = result["peak_memory_bytes"] / 1e6, float(result["length"]), float(result["lower_bound"])
    return Run(seconds, megabytes, result["status"], length, bound, result["valid"], result["stopped"])


def run_trial(options: argparse.Namespace, cell: Cell, seed: int, scratch: Path) -> Trial:
    instance = f"{cell.size}-s{seed}"
    diagram = (options.instances or scratch) / f"{instance}.xml"
    if not options.instances:
        recipe = [f"--{name}={value}" for name, value in cell._asdict().items()]
        subprocess.run([options.wdp, "generate", *recipe, f"--seed={seed}", f"--output={diagram}"], check=True)
    shared = [f"--clearance={cell.clearance}"] + ([f"--threads={options.threads}"] if options.threads else [])
    limits = {MILP: [f"--time-limit={options.time_limit}"]}
    runs = {
        method: measure(options.wdp, diagram, flags + shared + limits.get(method, []), scratch)
        for method, flags in FLAGS.items()
    }
    trial = Trial(cell, instance, runs)
    print(f"{trial}:", "; ".join(f"{name} {run.seconds:.3f} s" for name, run in runs.items()), file=sys.stderr)
    return trial


def by_cell(trials: Sequence[Trial], method: str) -> dict[Cell, list[Run]]:
    groups = itertools.groupby(trials, lambda trial: trial.cell)
    return {cell: [trial.runs[method] for trial in group] for cell, group in groups}


def mean_seconds(runs: Sequence[Run]) -> float:
    return statistics.fmean(run.seconds for run in runs)


def mean_gap(runs: Sequence[Run]) -> str:
    gaps = [1 - run.bound / run.length for run in runs if run.is_complete and run.length > 0]
    return f"{statistics.fmean(gaps):.3%}" if gaps else "-"


def print_cells(trials: Sequence[Trial]) -> None:
    header = ["Mains", "Branches", "Nodes", "Clearance"]
    rows: dict[Cell, list[object]] = {trial.cell: list(trial.cell) for trial in trials}
    for method in FLAGS:
        header += [f"{method}: s", "Solved", "Gap"]
        for cell, runs in by_cell(trials, method).items():
            solved = f"{sum(run.is_complete for run in runs)}/{len(runs)}"
            proved = f" ({sum(run.is_finished for run in runs)})" if method == MILP else ""
            rows[cell] += [f"{mean_seconds(runs):.3f}", solved + proved, mean_gap(runs)]
    print_table(header, rows.values())
    print("Means over the seeds. Solved: complete and verified (in brackets, proved on the MILP's grids).")
    print("Gap: to the stated lower bound, over the solved runs.\n")


def print_totals(trials: Sequence[Trial], time_limit: float) -> None:
    def totals(method: str) -> list[object]:
        runs = [trial.runs[method] for trial in trials]
        solved, optimal = sum(run.is_complete for run in runs), sum(run.status == "optimal" for run in runs)
        seconds = [run.seconds for run in runs]
        figures = [f"{sum(seconds):.2f}", f"{max(seconds):.3f}", f"{max(run.megabytes for run in runs):.0f}"]
        return [method, f"{solved}/{len(runs)}", optimal, mean_gap(runs), *figures]

    print_table(["Method", "Solved", "Optimal", "Gap", "Total s", "Slowest s", "Peak MB"], map(totals, FLAGS))
    large = [trial.runs for trial in trials if trial.cell.branches >= 3 and trial.cell.nodes >= 10]
    for method in (DEFAULT, NO_CBC) if large else ():
        speed_up = statistics.geometric_mean(runs[MILP].seconds / runs[method].seconds for runs in large)
        solved, stopped = sum(runs[method].is_complete for runs in large), sum(runs[MILP].was_stopped for runs in large)
        print(
            f"- {method}: {speed_up:.1f} times as fast as the MILP with 3 or more branches and 10 or more nodes",
            f"(geometric mean of {len(large)} runs; {solved} solved;",
            f"the MILP was stopped at {time_limit:g} s in {stopped}).",
        )
    helped = sum(is_better(trial.runs[DEFAULT], trial.runs[NO_CBC]) for trial in trials)
    print(f"- CBC improved the default's layout in {helped} of {len(trials)} runs.")


def is_better(one: Run, other: Run) -> bool:
    return one.is_complete and (not other.is_complete or one.length < other.length - TOLERANCE)


def cross_check(trials: Sequence[Trial]) -> bool:
    finished = [trial for trial in trials if trial.runs[MILP].is_finished]
    beaten = [trial for trial in finished if is_better(trial.runs[MILP], trial.runs[DEFAULT])]
    longer = sum(is_better(trial.runs[DEFAULT], trial.runs[MILP]) for trial in finished)
    print(f"- Of {len(finished)} finished MILPs, {len(beaten)} are shorter than the default, and {longer} longer.")
    faults = [
        f"{trial}: the MILP has {trial.runs[MILP].length:g}, and the default {trial.runs[DEFAULT].length:g}"
        f" ({trial.runs[DEFAULT].status})"
        for trial in beaten
    ]
    for trial in trials:
        lengths = [run.length for run in trial.runs.values() if run.is_complete]
        if lengths and max(run.bound for run in trial.runs.values()) > min(lengths) + TOLERANCE:
            faults.append(f"{trial}: a stated bound is above the valid length {min(lengths):g}")
    for fault in faults:
        print(f"  - FAILED: {fault}.")
    return not faults


def print_agreement(trials: Sequence[Trial], published: dict[tuple[str, float], float]) -> None:
    for method in (MILP, DEFAULT):
        pairs = [
            (trial, run.length, theirs)
            for trial, run in ((trial, trial.runs[method]) for trial in trials)
            if (theirs := published.get((trial.instance, trial.cell.clearance))) is not None
            and (run.is_finished if method == MILP else run.is_complete)
        ]
        unequal = [(trial, ours, theirs) for trial, ours, theirs in pairs if abs(ours - theirs) > TOLERANCE]
        longer = [(trial, ours, theirs) for trial, ours, theirs in unequal if ours > theirs]
        print(
            f"- {method} against `authors_length`: {len(pairs) - len(unequal)} equal,",
            f"{len(unequal) - len(longer)} shorter, {len(longer)} longer.",
        )
        for trial, ours, theirs in unequal if method == MILP else longer:
            print(f"  - {trial}: {ours:g} against {theirs:g}")


def read_published(path: Path) -> dict[tuple[str, float], float]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["authors_length"]]
    return {(row["instance"], float(row["clearance"])): float(row["authors_length"]) for row in rows}


def plot(trials: Sequence[Trial], time_limit: float) -> str:
    """Each cell's mean time on a logarithmic scale. The clearances of one size stand side by side."""
    left, right, top, bottom = 70, 940, 50, 370
    times = {method: by_cell(trials, method) for method in FLAGS}
    sizes = list(dict.fromkeys(trial.cell.size for trial in trials))
    clearances = sorted({trial.cell.clearance for trial in trials})
    powers = [math.log10(mean_seconds(runs)) for cells in times.values() for runs in cells.values()]
    low, high, step = math.floor(min(powers)), math.floor(max(powers)) + 1, (right - left) / len(sizes)
    shapes = ['<rect width="100%" height="100%" fill="white"/>']

    def height(power: float) -> float:
        return bottom - (bottom - top) * (power - low) / (high - low)

    def text(x: float, y: float, words: str, anchor: str = "start", angle: int = 0) -> None:
        place = f"translate({x:.1f} {y:.1f}) rotate({angle})"
        shapes.append(f'<text transform="{place}" text-anchor="{anchor}">{words}</text>')

    def dot(x: float, y: float, colour: str, is_filled: bool) -> None:
        fill = colour if is_filled else "none"
        shapes.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{fill}" fill-opacity="0.7" stroke="{colour}"/>')

    for index, size in enumerate(sizes):
        if index % 2 == 0:
            band = f"M{left + step * index:.1f} {top}h{step:.1f}V{bottom}h{-step:.1f}z"
            shapes.append(f'<path d="{band}" fill="#f4f4f4"/>')
        text(left + step * (index + 0.5), bottom + 14, size, "end", -45)
    for power in range(low, high + 1):
        shapes.append(f'<path d="M{left} {height(power):.1f}H{right}" stroke="#ccc"/>')
        text(left - 8, height(power) + 4, f"{10.0**power:g} s", "end")
    for index, (method, cells) in enumerate(times.items()):
        dot(left + 5 + 130 * index, 24, COLOURS[method], True)
        text(left + 15 + 130 * index, 28, method)
        for cell, runs in cells.items():
            across = sizes.index(cell.size) + (clearances.index(cell.clearance) + 1) / (len(clearances) + 1)
            is_filled = all(run.is_complete and not run.was_stopped for run in runs)
            dot(left + step * across, height(math.log10(mean_seconds(runs))), COLOURS[method], is_filled)
    text(right, 28, f"Mean time. Hollow: a run was unsolved, or stopped at {time_limit:g} s.", "end")
    order = ", ".join(map(str, clearances))
    text((left + right) / 2, 455, f"Mains (c), branches (b) and nodes (n); in each size, clearance {order}", "middle")
    root = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 960 470" font-family="sans-serif" font-size="12">'
    return "\n".join([root, *shapes, "</svg>\n"])


def seed_list(text: str) -> list[int]:
    spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    return [seed for span in spans for seed in range(span[0], span[-1] + 1)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wdp", nargs="?", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--seeds", type=seed_list, default=[0], help="such as 0,2 or 0-9; default 0")
    parser.add_argument("--cells", nargs="+", default=["*"], metavar="GLOB", help="default: all 72")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="the MILP's; default 60")
    parser.add_argument("--threads", type=int, metavar="N", help="for every method; default: one for each core")
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help="read c1-b3-n5-s0.xml and so on from here")
    parser.add_argument("--expected", type=Path, metavar="CSV", help="has instance, clearance and authors_length")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="also draw the times")
    options = parser.parse_args()
    options.wdp = options.wdp.resolve()

    table = itertools.starmap(Cell, itertools.product((1, 2), (1, 3, 5), (3, 5, 10, 15), (1, 3, 5)))
    patterns = options.cells + [f"{pattern}-d?" for pattern in options.cells]
    cells = [cell for cell in table if any(fnmatch.fnmatch(cell.name, glob) for glob in patterns)]
    if not cells or not options.seeds:
        parser.error("--cells and --seeds leave nothing to run")
    if options.expected and not options.instances:
        parser.error("--expected needs the --instances that it describes")
    # A missing file must show now, and not after an hour of runs.
    needed = [options.wdp, options.expected, options.plot and options.plot.parent]
    if options.instances:
        needed += [options.instances / f"{cell.size}-s{seed}.xml" for cell in cells for seed in options.seeds]
    if missing := next((path for path in needed if path and not path.exists()), None):
        parser.error(f"{missing} does not exist")
    published = read_published(options.expected) if options.expected else None

    with tempfile.TemporaryDirectory() as scratch:
        trials = [run_trial(options, cell, seed, Path(scratch)) for cell in cells for seed in options.seeds]
    print_cells(trials)
    print_totals(trials, options.time_limit)
    is_sound = cross_check(trials)
    if published is not None:
        print_agreement(trials, published)
    if options.plot:
        options.plot.write_text(plot(trials, options.time_limit), encoding="utf-8")
    return 0 if is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
