#!/usr/bin/env python3
"""Times the report of a hull block of half a million triangles, in headless Chromium.

    source scripts/export-tools.sh; benchmarks/report.py [--wdp WDP] [--triangles N] [--keep DIR]

The block lies 6,000 km from the origin. It has 120 lines, and a quarter of them differ in an earlier layout.
"""

import argparse
import itertools
import math
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from runs import DEFAULT_WDP

Point = tuple[float, float, float]

ORIGIN = (500_000_000, 6_000_000_000, 0)
LENGTH, BREADTH, DECK_HEIGHT, DECKS = 60_000, 20_000, 3000, 4
LINES_A_DECK = 40
BOX_FACES = ((1, 3, 4, 2), (5, 6, 8, 7), (1, 2, 6, 5), (3, 7, 8, 4), (1, 5, 7, 3), (2, 4, 8, 6))
TIMER = Path(__file__).resolve().parent.parent / "scripts/exports/report_speed.js"


def text(point: Point) -> str:
    return " ".join(f"{value + offset:.0f}" for value, offset in zip(point, ORIGIN))


def boxes(count: int) -> Iterator[tuple[str, Point, Point]]:
    """Each deck's plate, and rows of short stiffeners under it."""
    each = math.ceil(count / DECKS) - 1
    rows = math.ceil(math.sqrt(each / 3))
    pitch = LENGTH / math.ceil(each / rows)
    for deck in range(DECKS):
        z = deck * DECK_HEIGHT
        yield f"deck-{deck}", (0, 0, z), (LENGTH, BREADTH, z + 10)
        for number in range(each):
            x, y = number // rows * pitch, number % rows * BREADTH / rows
            yield f"stiffener-{deck}-{number}", (x, y, z - 150), (x + 0.9 * pitch, y + 10, z)


def write_structure(path: Path, triangles: int) -> None:
    with path.open("w") as file:
        for number, (name, low, high) in enumerate(boxes(math.ceil(triangles / 12))):
            file.write(f"o {name}\n")
            for z, y, x in itertools.product(*[(low[axis], high[axis]) for axis in (2, 1, 0)]):
                file.write(f"v {text((x, y, z))}\n")
            file.writelines(f"f {' '.join(str(8 * number + corner) for corner in face)}\n" for face in BOX_FACES)


def route(line: int, rise: int) -> list[Point]:
    """Along the block, up and down over five hurdles."""
    deck, lane = divmod(line, LINES_A_DECK)
    y, z = 400 + 480 * lane, deck * DECK_HEIGHT + 800
    steps = [(5000 * step, up) for step in range(1, 11) for up in ((0, rise) if step % 2 else (rise, 0))]
    return [(x, y, z + up) for x, up in [(1000, 0), *steps, (52_000 + 150 * lane, 0)]]


def write_diagram(path: Path, lines: int) -> None:
    body = "".join(
        f'<line id="L{line}" service="service-{line % 6}" dn="50"><source at="{text(route(line, 0)[0])}"/>'
        f'<terminal id="T{line}" at="{text(route(line, 0)[-1])}"/></line>\n'
        for line in range(lines)
    )
    space = f'<space min="{text((0, 0, 0))}" max="{text((LENGTH, BREADTH, (DECKS - 1) * DECK_HEIGHT))}"/>'
    path.write_text(f'<wiring-diagram version="2" name="block" units="mm">{space}\n{body}</wiring-diagram>\n')


def write_layout(path: Path, rises: list[int]) -> None:
    body, length = "", 0.0
    for line, rise in enumerate(rises):
        points = route(line, rise)
        pairs = list(itertools.pairwise(points))
        length += sum(math.dist(*pair) for pair in pairs)
        segments = "".join(f'<segment from="{text(start)}" to="{text(end)}"/>' for start, end in pairs)
        body += (
            f'<branch id="L{line}" radius="30.15"><node id="L{line}" kind="source" at="{text(points[0])}"/>'
            f'<node id="T{line}" kind="terminal" at="{text(points[-1])}"/><run node="L{line}">{segments}</run></branch>\n'
        )
    result = f'<result status="feasible" length="{length}"/>'
    path.write_text(f'<pipe-spec version="2" name="block" units="mm">{result}\n{body}</pipe-spec>\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wdp", type=Path, default=DEFAULT_WDP)
    parser.add_argument("--triangles", type=int, default=500_000, help="of the structure")
    parser.add_argument("--keep", type=Path, help="a folder to leave the model and its report in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder: Path = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        structure, diagram, new, old = (folder / name for name in ("block.obj", "diagram.xml", "new.xml", "old.xml"))
        lines = (DECKS - 1) * LINES_A_DECK
        write_structure(structure, options.triangles)
        write_diagram(diagram, lines)
        write_layout(new, [1000] * lines)
        write_layout(old, [1000 if line % 4 else 1500 for line in range(lines)])
        flags: list[str | Path] = ["--compare", old, "--export", "html", "--output", folder, "--quiet"]
        subprocess.run([options.wdp, "export", structure, diagram, new, *flags], check=True)
        subprocess.run(["node", TIMER, folder / "report.html"], check=True)


if __name__ == "__main__":
    main()
