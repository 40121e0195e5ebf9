#!/usr/bin/env python3
"""Recovers the piping of IFC models, and routes it again.

    benchmarks/existing_piping.py FOLDER [--wdp WDP]

FOLDER holds the files and expected.json, a list of objects with file and, where it has pipes, pipe_length. A file is
right when its recovered cut length is within 5% of that, and a verified layout connects 90% of its terminals. Exits 1
unless all are.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from runs import DEFAULT_WDP, run_import, run_verify
from tables import print_header, print_row


def is_right(wdp: Path, model: Path, pipe_length: float, folder: Path) -> bool:
    subprocess.run([wdp, "init", "--from", model, "--output", folder], capture_output=True, check=True)
    diagram, existing = folder / "diagram.xml", folder / "existing.pipespec.xml"
    cut = sum(float(pipe.attrib["length"]) for pipe in ElementTree.parse(existing).iter("pipe"))
    old = run_verify(wdp, model, diagram, existing)
    new = run_import(wdp, folder, model, diagram, "--export", "pipespec").report
    lengths = " → ".join(f"{layout['length'] / 1000:.1f}" for layout in (old, new))
    cells = [f"`{model.stem}`", f"{cut / pipe_length:.1%}", len(old["violations"]), f"{new['connected']} of {new['terminals']}"]
    print_row([*cells, lengths, f"{new['seconds']:.1f}"])
    is_verified = all(violation["rule"] == "not-routed" for violation in new["violations"])
    return bool(abs(cut / pipe_length - 1) <= 0.05 and is_verified and new["connected"] >= 0.9 * new["terminals"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    options, wrong = parser.parse_args(), 0
    print_header(["Model", "Cut length recovered", "Old violations", "Terminals", "Metres", "Seconds"])
    for answer in json.loads((options.folder / "expected.json").read_text()):
        if answer.get("pipe_length"):
            with tempfile.TemporaryDirectory() as scratch:
                wrong += not is_right(options.wdp, options.folder / answer["file"], answer["pipe_length"], Path(scratch))
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
