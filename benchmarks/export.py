#!/usr/bin/env python3
"""Times the exporters on decks of 1, 10 and 100 cabins, with the peak memory and the size of the output.

    benchmarks/export.py CABIN_DIR TILE_DECK.py [--wdp WDP] [--spec PIPESPEC.xml] [--keep DIR]

CABIN_DIR has cabin.stl and diagram.xml. The cabin is routed once, unless --spec gives a layout of it,
and that layout is copied into each cabin of the deck that TILE_DECK.py makes.
"""

import argparse
import copy
import json
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

FORMAT_LISTS = ("pipespec,glb,html", "pcf,bom,ifc,step", "iso,spools")


def first_point(pipeline: ET.Element) -> list[float]:
    return [float(value) for value in pipeline.findall("point")[0].attrib["at"].split()]


def tile_layout(cabin_spec: Path, deck: Path, cabins: int) -> None:
    """The deck's diagram has each cabin's mains in turn, with `C<number>-` before every id."""
    mains = ET.parse(deck / "diagram.xml").findall("pipeline")
    spec = ET.parse(cabin_spec).getroot()
    tiled = ET.Element(spec.tag, spec.attrib)
    length = cabins * float(spec.findall("result")[0].attrib["length"])
    ET.SubElement(tiled, "result", {"status": "feasible", "length": f"{length:.4f}", "lower-bound": "0"})
    for number, main in enumerate(mains[:: len(mains) // cabins], start=1):
        shift = [here - there for here, there in zip(first_point(main), first_point(mains[0]))]
        for branch in copy.deepcopy(spec.findall("branch")):
            branch[:] = [child for child in branch if child.tag != "parts"]
            for element in branch.iter():
                for key, value in element.items():
                    if key in ("id", "node", "pipeline"):
                        element.set(key, f"C{number}-{value}")
                    elif key in ("at", "from", "to"):
                        element.set(key, " ".join(f"{float(v) + s:.4f}" for v, s in zip(value.split(), shift)))
            tiled.append(branch)
    ET.ElementTree(tiled).write(deck / "deck.pipespec.xml", encoding="utf-8")


def measure(wdp: Path, deck: Path, formats: str) -> str:
    out = deck / formats
    files = [deck / name for name in ("deck.stl", "diagram.xml", "deck.pipespec.xml")]
    command: list[str | Path] = [wdp, "export", *files, "--export", formats, "--output", out, "--json", "--quiet"]
    # Terminals may face each other across the gap between two rows of cabins, and the exporters don't mind.
    command += ["--clearance", "0"]
    runs = [json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout) for _ in range(3)]
    size = sum(Path(name).stat().st_size for name in runs[0]["files"])
    seconds, memory = min(run["stages"]["export"] for run in runs), max(run["peak_memory_bytes"] for run in runs)
    return f"`{formats}` | {seconds:.3f} | {memory / 1e6:.0f} | {size / 1e6:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cabin", type=Path)
    parser.add_argument("tile_deck", type=Path)
    parser.add_argument("--wdp", type=Path, default=Path(__file__).parent.parent / "target/release/wdp")
    parser.add_argument("--spec", type=Path)
    parser.add_argument("--keep", type=Path, help="leave the decks and their outputs in this folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder: Path = options.keep or Path(scratch)
        if not options.spec:
            inputs = [options.cabin / "cabin.stl", options.cabin / "diagram.xml"]
            subprocess.run([options.wdp, "import", *inputs, "--quiet", "--output", folder / "cabin"], check=True)
        print("| Cabins | Formats | Export stage, s | Peak memory of the run, MB | Output, MB |\n|---|---|---|---|---|")
        for cabins in (1, 10, 100):
            deck = folder / f"deck-{cabins}"
            subprocess.run([sys.executable, options.tile_deck, options.cabin, str(cabins), deck], check=True)
            tile_layout(options.spec or folder / "cabin/layout.pipespec.xml", deck, cabins)
            for formats in FORMAT_LISTS:
                print(f"| {cabins} | {measure(options.wdp, deck, formats)} |", flush=True)


if __name__ == "__main__":
    main()
