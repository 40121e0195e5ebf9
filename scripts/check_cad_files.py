#!/usr/bin/env python3
"""Compares what wdp reads from CAD files with another reader's answers.

    scripts/check_cad_files.py WDP FOLDER

FOLDER holds the files and expected.json, a list of objects with file, bbox_min, bbox_max and area. A file is right
when its bounds are within 1% of their diagonal and its area within 3%, with no face boxed. Exits 1 unless all are.
"""

import json
import math
import subprocess
import sys
from pathlib import Path


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    wdp, folder = sys.argv[1], Path(sys.argv[2])
    answers = json.loads((folder / "expected.json").read_text())
    right, worst_bounds, worst_area = 0, 0.0, 0.0
    for answer in answers:
        # The IFC kernel also doubts some cuts that are right.
        strictness = [] if answer["file"].endswith(".ifc") else ["--strict"]
        run = subprocess.run([wdp, "inspect", "--json", *strictness, folder / answer["file"]], capture_output=True)
        if run.returncode:
            print(run.stderr.decode(errors="replace"))
            continue
        found = json.loads(run.stdout)
        offsets = (abs(a - b) for key in ("bbox_min", "bbox_max") for a, b in zip(found[key], answer[key]))
        bounds = max(offsets) / math.dist(answer["bbox_min"], answer["bbox_max"])
        area = abs(found["area"] / answer["area"] - 1)
        worst_bounds, worst_area = max(worst_bounds, bounds), max(worst_area, area)
        if bounds <= 0.01 and area <= 0.03 and not found["approximated_faces"]:
            right += 1
        else:
            print(f"{answer['file']}: the bounds are {bounds:.2%} off, and the area {area:.2%}, or some is boxed")
    print(f"{right} of {len(answers)} right; at worst the bounds are {worst_bounds:.2%} off, the area {worst_area:.2%}")
    sys.exit(right < len(answers))


if __name__ == "__main__":
    main()
