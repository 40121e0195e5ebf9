"""Inputs of any size for reading.py: IFC, glTF, PCF and line lists."""

import base64
import json
import struct
from collections.abc import Iterator

IFC_START = """ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCUNITASSIGNMENT((#1));#3=IFCCARTESIANPOINT((0.,0.,0.));
#4=IFCAXIS2PLACEMENT3D(#3,$,$);#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#4,$);
#6=IFCPROJECT('project',$,$,$,$,$,$,(#5),#2);#7=IFCDIRECTION((0.,0.,1.));#8=IFCCIRCLEPROFILEDEF(.AREA.,$,$,30.15);
"""
# @ stands for the digits that make a pipe's entity numbers its own, and % for its place.
IFC_PIPE = """#@0=IFCCARTESIANPOINT((%));#@1=IFCAXIS2PLACEMENT3D(#@0,$,$);#@2=IFCLOCALPLACEMENT($,#@1);
#@3=IFCEXTRUDEDAREASOLID(#8,#4,#7,1000.);#@4=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#@3));
#@5=IFCPRODUCTDEFINITIONSHAPE($,$,(#@4));#@6=IFCPIPESEGMENT('pipe@',$,$,$,$,#@2,#@5,$,$);
"""


def ifc_pipes(count: int) -> Iterator[bytes]:
    """Risers of ten pipes each."""
    yield IFC_START.encode()
    for number in range(count):
        place = f"{number // 10 % 30 * 500}.,{number // 300 * 500}.,{number % 10 * 1000}."
        yield IFC_PIPE.replace("@", str(number + 1)).replace("%", place).encode()
    yield b"ENDSEC;END-ISO-10303-21;\n"


def gltf_nodes(count: int) -> Iterator[bytes]:
    corners = struct.pack("<9f", 0, 0, 0, 1, 0, 0, 0, 1, 0)
    document = {
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "translation": [number % 100, number // 100, 0]} for number in range(count)],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(corners)}],
        "buffers": [{"byteLength": len(corners), "uri": "data:;base64," + base64.b64encode(corners).decode()}],
    }
    yield json.dumps(document).encode()


def pcf_parts(count: int) -> Iterator[bytes]:
    """One header, with an outlet on each of its pipes."""
    yield b"UNITS-BORE MM\nUNITS-CO-ORDS MM\nPIPELINE-REFERENCE A\n"
    for x in range(0, 500 * count, 1000):
        yield f"PIPE\n  END-POINT {x} 0 0 50\n  END-POINT {x + 1000} 0 0 50\n".encode()
        yield f"OLET\n  CENTRE-POINT {x + 500} 0 0\n  BRANCH1-POINT {x + 500} 0 50 15\n".encode()


def csv_lines(count: int) -> Iterator[bytes]:
    yield b"Line,DN,From,To\n"
    yield from (f"L{number},50,A{number},B{number}\n".encode() for number in range(count))
    yield b"Tag,X,Y,Z\n"
    yield from (f"A{number},{number}00,0,0\nB{number},{number}00,900,0\n".encode() for number in range(count))
