#!/usr/bin/env python3
"""Recovers the piping of IFC models, and routes it again.

    scripts/check_existing_piping.py WDP FOLDER

FOLDER holds the files and expected.json, a list of objects with file and, where it has pipes, pipe_length. A file is
right when its recovered cut length is within 5% of that, and a verified layout connects 90% of its terminals. Exits 1
unless all are.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree


def outcome(wdp: str, *arguments: str | Path) -> Any:
    return json.loads(subprocess.run([wdp, *arguments, "--json", "--quiet"], capture_output=True).stdout)


def is_right(wdp: str, model: Path, pipe_length: float, folder: Path) -> bool:
    subprocess.run([wdp, "init", "--from", model, "--output", folder], capture_output=True, check=True)
    diagram, existing = folder / "diagram.xml", folder / "existing.pipespec.xml"
    cut = sum(float(pipe.attrib["length"]) for pipe in ElementTree.parse(existing).iter("pipe"))
    old = outcome(wdp, "verify", model, diagram, existing)
    new = outcome(wdp, "import", model, diagram, "--output", folder, "--export", "pipespec")
    lengths = " → ".join(f"{layout['length'] / 1000:.1f}" for layout in (old, new))
    cells = [f"`{model.stem}`", f"{cut / pipe_length:.1%}", len(old["violations"]), f"{new['connected']} of {new['terminals']}"]
    print("|", " | ".join(map(str, [*cells, lengths, f"{new['seconds']:.1f}"])), "|", flush=True)
    is_verified = all(violation["rule"] == "not-routed" for violation in new["violations"])
    return bool(abs(cut / pipe_length - 1) <= 0.05 and is_verified and new["connected"] >= 0.9 * new["terminals"])


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    wdp, folder, wrong = sys.argv[1], Path(sys.argv[2]), 0
    print("| Model | Cut length recovered | Old violations | Terminals | Metres | Seconds |\n|---|---|---|---|---|---|")
    for answer in json.loads((folder / "expected.json").read_text()):
        if answer.get("pipe_length"):
            with tempfile.TemporaryDirectory() as scratch:
                wrong += not is_right(wdp, folder / answer["file"], answer["pipe_length"], Path(scratch))
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
