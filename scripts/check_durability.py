#!/usr/bin/env python3
"""Traces two nights of a batch, and checks that each pipe spec and record is on disk before it replaces anything.

    scripts/check_durability.py WDP

It needs strace. Each such file must be synced before its rename, and its folder after it. Each folder that is made for
one must be synced into its parent.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASED = Path(__file__).resolve().parent.parent / "tests/e2e/released/3536292"
KEPT = ("layout.pipespec.xml", "earlier.pipespec.xml", "record.json")
Call = tuple[str, list[Path]]


def traced(wdp: Path, folder: Path) -> list[list[Call]]:
    """The calls of each thread that succeeded, with their paths."""
    calls = "fsync,fdatasync,?rename,?renameat,renameat2,?mkdir,mkdirat"
    command = ["strace", "-ff", "-y", "-s4096", "-o", "trace", "-e", f"trace={calls}", str(wdp), "batch", "ship.toml", "-q"]
    subprocess.run(command, cwd=folder, check=True)
    threads = []
    for trace in folder.glob("trace.*"):
        found = re.findall(r"^(f\w*sync|rename|mkdir)\w*\((.*)\)\s+= 0$", trace.read_text(), re.MULTILINE)
        threads.append([(name, [folder / path for path in re.findall(r'(?:\d<|")([^">]+)[">]', rest)]) for name, rest in found])
        trace.unlink()
    return threads


def check(calls: list[Call]) -> list[str]:
    """Returns the names of the files that were replaced."""
    synced = [paths[0] if name.endswith("sync") else None for name, paths in calls]
    replaced = []
    for index, (name, paths) in enumerate(calls):
        if name == "rename" and paths[1].name in KEPT:
            assert paths[1].parent in synced[index:], f"the folder of {paths[1]} is not synced after its rename"
            # A set's names are first links to the old files, which must be on disk by then.
            source = paths[1].parent if paths[0].suffix == ".link" else Path(str(paths[0]).replace("/.wdp-swap/", "/"))
            earlier = max((at for at in range(index) if calls[at][0] == "rename" and calls[at][1][0] == paths[0]), default=0)
            assert source in synced[0 if paths[0].suffix == ".link" else earlier : index], f"{source} is not synced before it becomes {paths[1]}"
            replaced.append(paths[1].name)
        elif name == "mkdir" and paths[0].name in ("out", ".wdp", "cabin"):
            assert paths[0].parent in synced[index:], f"the new folder {paths[0]} is not synced"
    return replaced


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        folder, replaced = Path(os.path.realpath(scratch)), []
        shutil.copytree(RELEASED, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
        for _ in range(2):
            replaced += [name for calls in traced(Path(sys.argv[1]).resolve(), folder) for name in check(calls)]
            with open(folder / "diagram.xml", "a") as diagram:
                diagram.write("<!-- revised -->\n")
    assert set(replaced) == set(KEPT), replaced
    print(f"Each of {len(replaced)} renames of pipe specs and records came after its sync, and before its folder's.")


if __name__ == "__main__":
    main()
