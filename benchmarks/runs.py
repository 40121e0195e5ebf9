"""Runs `wdp` for the benchmarks, and reads what it reports."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
DEFAULT_WDP = PROJECT / "target/release/wdp"


@dataclass
class Run:
    status: str
    length: float
    bound: float
    elbows: int
    unrouted: list[str]
    seconds: float
    """The wall clock round the whole process."""
    megabytes: float
    stages: dict[str, float]
    spec: Path
    report: dict[str, Any]
    """All that `--json` gave."""

    @property
    def cost(self) -> float:
        return float(self.report["cost"])

    @property
    def gap_percent(self) -> float:
        bound, found = (self.report["cost_bound"], self.cost) if self.report.get("priced_by_size") else (self.bound, self.length)
        return 100 * (1 - float(bound) / found) if found else 0.0


def run_import(wdp: Path, out: Path, *arguments: str | Path) -> Run:
    began = time.perf_counter()
    done = subprocess.run([wdp, "import", *arguments, "-o", out, "--json", "--quiet"], capture_output=True, text=True)
    seconds = time.perf_counter() - began
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    report = json.loads(done.stdout)
    figures = [report[key] for key in ("status", "length", "lower_bound", "elbows", "unrouted")]
    status, length, bound, elbows, unrouted = figures
    megabytes = report["peak_memory_bytes"] / 1e6
    spec = out / "layout.pipespec.xml"
    return Run(status, length, bound, elbows, unrouted, seconds, megabytes, report["stages"], spec, report)


def run_verify(wdp: Path, *files: Path) -> dict[str, Any]:
    done = subprocess.run([wdp, "verify", *files, "--json", "--quiet"], capture_output=True, text=True)
    if done.returncode not in (0, 1):
        sys.exit(done.stderr)
    return dict(json.loads(done.stdout))


def passes(checker: Path, diagram: Path, run: Run, *flags: str | Path) -> bool:
    """Whether an outside checker, given the diagram and the pipe spec, exits 0. Shows its words if not."""
    done = subprocess.run([sys.executable, checker, diagram, run.spec, *flags], capture_output=True, text=True)
    if done.returncode:
        print(f"{checker} rejects the layout of {diagram}:\n{done.stdout}{done.stderr}", file=sys.stderr)
    return done.returncode == 0
