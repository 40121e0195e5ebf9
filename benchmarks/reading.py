#!/usr/bin/env python3
"""Measures how reading scales: each kind of input at one size and at ten times that size.

    benchmarks/reading.py [WDP] [--runs N]

Ten times the input may cost at most twelve times the processor time and the memory. Exits 1 if any costs more.
"""

import argparse
import math
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import reading_inputs as more

PROJECT = Path(__file__).resolve().parent.parent
MOST_GROWTH = 12
Point = tuple[float, float, float]
Triangle = tuple[Point, Point, Point]

STEP_START = """ISO-10303-21;HEADER;FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;
#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#2=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#1))REPRESENTATION_CONTEXT('',''));
#3=CARTESIAN_POINT('',(0.,0.,0.));#4=AXIS2_PLACEMENT_3D('',#3,$,$);#5=SHAPE_REPRESENTATION('',(#4),#2);
#6=PRODUCT('deck','deck','',());#7=PRODUCT_DEFINITION_FORMATION('','',#6);#8=PRODUCT_DEFINITION('','',#7,$);
#9=PRODUCT_DEFINITION_SHAPE('','',#8);#10=SHAPE_DEFINITION_REPRESENTATION(#9,#5);
"""
# In these two, @ stands for the digits that make a part's entity numbers its own, and % for those of a use.
PILLAR = """#@00=CARTESIAN_POINT('',(50.,0.,0.));#@01=CARTESIAN_POINT('',(50.,0.,2000.));
#@02=CARTESIAN_POINT('',(0.,0.,2000.));#@03=AXIS2_PLACEMENT_3D('',#@02,$,$);
#@04=VERTEX_POINT('',#@00);#@05=VERTEX_POINT('',#@01);#@06=CIRCLE('',#4,50.);#@07=CIRCLE('',#@03,50.);
#@08=EDGE_CURVE('',#@04,#@04,#@06,.T.);#@09=EDGE_CURVE('',#@05,#@05,#@07,.T.);
#@10=ORIENTED_EDGE('',*,*,#@08,.T.);#@11=ORIENTED_EDGE('',*,*,#@09,.T.);
#@12=EDGE_LOOP('',(#@10));#@13=EDGE_LOOP('',(#@11));#@14=FACE_BOUND('',#@12,.T.);#@15=FACE_BOUND('',#@13,.F.);
#@16=FACE_BOUND('',#@12,.F.);#@17=FACE_BOUND('',#@13,.T.);#@18=CYLINDRICAL_SURFACE('',#4,50.);
#@19=PLANE('',#4);#@20=PLANE('',#@03);#@21=ADVANCED_FACE('',(#@14,#@15),#@18,.T.);
#@22=ADVANCED_FACE('',(#@16),#@19,.F.);#@23=ADVANCED_FACE('',(#@17),#@20,.T.);
#@24=CLOSED_SHELL('',(#@21,#@22,#@23));#@25=MANIFOLD_SOLID_BREP('',#@24);#@26=SHAPE_REPRESENTATION('',(#4,#@25),#2);
#@27=PRODUCT('pillar @','','',());#@28=PRODUCT_DEFINITION_FORMATION('','',#@27);#@29=PRODUCT_DEFINITION('','',#@28,$);
#@30=PRODUCT_DEFINITION_SHAPE('','',#@29);#@31=SHAPE_DEFINITION_REPRESENTATION(#@30,#@26);
"""
USE = """#%50=CARTESIAN_POINT('',(%00.,0.,0.));#%51=AXIS2_PLACEMENT_3D('',#%50,$,$);
#%52=ITEM_DEFINED_TRANSFORMATION('','',#4,#%51);#%53=(REPRESENTATION_RELATIONSHIP('','',#@26,#5)
REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#%52)SHAPE_REPRESENTATION_RELATIONSHIP());
#%54=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#8,#@29,$);#%55=PRODUCT_DEFINITION_SHAPE('','',#%54);
#%56=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#%53,#%55);
"""


def plate(count: int) -> Iterator[Triangle]:
    """One corrugated sheet."""
    for cell in range(count // 2):
        row, column = divmod(cell, 500)
        a, b, c, d = ((10.0 * x, 10.0 * y, 5.0 * (x % 2)) for x in (column, column + 1) for y in (row, row + 1))
        yield from ((a, b, c), (b, d, c))


def wedges(count: int) -> Iterator[Triangle]:
    """Separate closed solids."""
    for number in range(count):
        x, y = (100.0 * index for index in divmod(number, math.isqrt(count)))
        a, b, c, d = (x, y, 0.0), (x + 50, y, 0.0), (x, y + 50, 0.0), (x, y, 50.0)
        yield from ((a, c, b), (a, b, d), (b, c, d), (a, d, c))


def shells(count: int) -> Iterator[Triangle]:
    """Closed solids, each inside the next."""
    for size in range(1, count + 1):
        a, b, c, d = ((size * x, size * y, size * x * y / 10) for x in (-10.0, 10.0) for y in (-10.0, 10.0))
        yield from ((a, c, b), (a, b, d), (b, c, d), (a, d, c))


def binary_stl(triangles: Iterable[Triangle], count: int) -> Iterator[bytes]:
    yield struct.pack("<80sI", b"", count)
    yield from (struct.pack("<12fH", 0, 0, 0, *a, *b, *c, 0) for a, b, c in triangles)


def ascii_stl(count: int) -> Iterator[bytes]:
    yield b"solid plate\n"
    for triangle in plate(count):
        vertices = "".join(f"vertex {x:e} {y:e} {z:e}\n" for x, y, z in triangle)
        yield f"facet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\n".encode()
    yield b"endsolid plate\n"


def step(parts: int, uses: int) -> Iterator[bytes]:
    yield STEP_START.encode()
    yield from (PILLAR.replace("@", str(part + 1)).encode() for part in range(parts))
    yield from (USE.replace("@", str(use % parts + 1)).replace("%", str(use + 1)).encode() for use in range(uses))
    yield b"ENDSEC;END-ISO-10303-21;\n"


def diagram(branches: int) -> Iterator[bytes]:
    yield b'<wiring-diagram><pipeline id="M" radius="20"><point at="0 0 2000"/><point at="90000000 0 2000"/>\n'
    for number in range(branches):
        x = 200 * number
        valve = f'<valve id="V{number}"><region min="{x} 0 900" max="{x} 300 1200"/>'
        yield f'<branch id="B{number}">{valve}<terminal id="T{number}" at="{x} 500 0"/></valve></branch>\n'.encode()
    yield b"</pipeline></wiring-diagram>\n"


CASES: list[tuple[str, str, int, Callable[[int], Iterator[bytes]]]] = [
    ("Binary STL, triangles", "stl", 200_000, lambda count: binary_stl(plate(count), count)),
    ("ASCII STL, triangles", "stl", 100_000, ascii_stl),
    ("Binary STL, solids", "stl", 20_000, lambda count: binary_stl(wedges(count), 4 * count)),
    ("Binary STL, nested shells", "stl", 5_000, lambda count: binary_stl(shells(count), 4 * count)),
    ("STEP, different parts", "step", 300, lambda count: step(count, count)),
    ("STEP, copies of one part", "step", 3_000, lambda count: step(1, count)),
    ("Diagram, branches", "xml", 20_000, diagram),
    ("IFC, elements", "ifc", 1_000, more.ifc_pipes),
    ("glTF, nodes", "gltf", 20_000, more.gltf_nodes),
    ("`init`, IFC pipes", "ifc", 1_000, more.ifc_pipes),
    ("`init`, PCF parts", "pcf", 20_000, more.pcf_parts),
    ("`init`, CSV lines", "csv", 5_000, more.csv_lines),
]


def write_apart(path: Path, contents: Iterator[bytes]) -> None:
    """In a process of its own, since this one's peak memory would count as each later child's."""
    if os.fork() == 0:
        with path.open("wb") as file:
            file.writelines(contents)
        os._exit(0)
    os.wait()


def cost(wdp: Path, path: Path, is_init: bool) -> tuple[float, float]:
    """Processor seconds and peak megabytes, the kernel's process included."""
    command: list[str | Path] = ["init", "-o", tempfile.mkdtemp(dir=path.parent), "--from"] if is_init else ["inspect", "--strict"]
    process = subprocess.Popen([wdp, *command, path], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"wdp could not read {path}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wdp", nargs="?", type=Path, default=PROJECT / "target/release/wdp")
    parser.add_argument("--runs", type=int, default=5, help="the least of this many runs counts")
    options = parser.parse_args()
    print("| Input | Sizes | Seconds | Growth | Megabytes | Growth |\n|---|---|---|---|---|---|")
    worst = 0.0
    for name, extension, size, contents in CASES:
        with tempfile.TemporaryDirectory() as folder:
            paths = {count: Path(folder, f"{count}.{extension}") for count in (size, 10 * size)}
            for count, path in paths.items():
                write_apart(path, contents(count))
            runs = [[cost(options.wdp, path, "`init`" in name) for path in paths.values()] for _ in range(options.runs)]
        cells = [name, f"{size:,} and {10 * size:,}"]
        for measure, digits in enumerate((2, 0)):
            small, large = (min(run[index][measure] for run in runs) for index in (0, 1))
            cells += [f"{small:.{digits}f} and {large:.{digits}f}", f"{large / small:.1f}"]
            worst = max(worst, large / small)
        print("|", " | ".join(cells), "|", flush=True)
    sys.exit(worst > MOST_GROWTH)


if __name__ == "__main__":
    main()
