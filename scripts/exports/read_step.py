"""Reads layout.step with OpenCASCADE, and looks for overlaps with the cabin's solids."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from OCP import BRepAlgoAPI, BRepBndLib, BRepCheck, BRepGProp, Bnd, GProp, IFSelect, STEPCAFControl, STEPControl
from OCP import TCollection, TDataStd, TDF, TDocStd, TopAbs, TopExp, TopLoc, XCAFDoc

from spec import Points, Spec

# OpenCASCADE's bindings have no annotations.
Shape = Any
# Solids that only touch, as a pipe and the wall that it ends on do, share less than this many cubic millimetres.
TOUCHING = 1e-3


def solids(shape: Shape) -> list[Shape]:
    found, explorer = [], TopExp.TopExp_Explorer(shape, TopAbs.TopAbs_SOLID)
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def volume(shape: Shape) -> float:
    properties = GProp.GProp_GProps()
    BRepGProp.BRepGProp.VolumeProperties_s(shape, properties, 1e-6)
    return float(properties.Mass())


def bounds(shape: Shape) -> Points:
    box = Bnd.Bnd_Box()
    BRepBndLib.BRepBndLib.AddOptimal_s(shape, box, False, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def shared_volume(one: Shape, other: Shape) -> float:
    common = BRepAlgoAPI.BRepAlgoAPI_Common(one, other)
    assert common.IsDone()
    return abs(volume(common.Shape()))


def read_cabin(path: Path) -> Shape:
    reader = STEPControl.STEPControl_Reader()
    assert reader.ReadFile(str(path)) == IFSelect.IFSelect_RetDone
    reader.TransferRoots()
    return reader.OneShape()


def named_parts(path: Path) -> Iterator[tuple[str, Shape]]:
    """The assembly's leaves, placed, with their instances' names."""
    document, reader = TDocStd.TDocStd_Document(TCollection.TCollection_ExtendedString("XCAF")), STEPCAFControl.STEPCAFControl_Reader()
    assert reader.ReadFile(str(path)) == IFSelect.IFSelect_RetDone and reader.Transfer(document)
    # The reader mends faces that are inside out, which other CAD systems may not, so a mend is a fault.
    mends = reader.Reader().WS().TransferReader().TransientProcess().CheckList(False)
    assert mends.IsEmpty(False), "OpenCASCADE had to mend the solids"
    tool = XCAFDoc.XCAFDoc_ShapeTool

    def children(label: Any) -> Iterator[Any]:
        iterator = TDF.TDF_ChildIterator(label)
        while iterator.More():
            yield iterator.Value()
            iterator.Next()

    def leaves(assembly: Any, location: Any) -> Iterator[tuple[str, Shape]]:
        for instance in filter(tool.IsComponent_s, children(assembly)):
            product, name = TDF.TDF_Label(), TDataStd.TDataStd_Name()
            tool.GetReferredShape_s(instance, product)
            if tool.IsAssembly_s(product):
                yield from leaves(product, location * tool.GetLocation_s(instance))
            else:
                instance.FindAttribute(TDataStd.TDataStd_Name.GetID_s(), name)
                yield name.Get().ToExtString(), tool.GetShape_s(instance).Moved(location)

    [top] = filter(tool.IsFree_s, children(XCAFDoc.XCAFDoc_DocumentTool.ShapesLabel_s(document.Main())))
    yield from leaves(top, TopLoc.TopLoc_Location())


def check_step(folder: Path, spec: Spec, cabin: Shape | None) -> str:
    steel = [(bounds(solid), solid) for solid in (solids(cabin) if cabin else [])]
    parts = dict(named_parts(folder / "layout.step"))
    assert parts.keys() == spec.parts.keys(), f"the STEP differs in {sorted(parts.keys() ^ spec.parts.keys())[:5]}"
    pairs = 0
    for name, shape in parts.items():
        part, pieces, box = spec.parts[name], solids(shape), bounds(shape)
        may_be_joined = spec.root.get("version") != "1" and (part.kind in ("tee", "junction", "elbow") or part.type in ("strainer", "meter"))
        assert len(pieces) == 1 or pieces and may_be_joined, f"{name!r} has {len(pieces)} solids"
        for solid in pieces:
            assert BRepCheck.BRepCheck_Analyzer(solid).IsValid() and volume(solid) > 0, f"{name!r} is not a valid solid"
        part.check_place(box[0], box[1], "OpenCASCADE")
        if part.kind == "pipe":
            cut = volume(solid) / (math.pi * part.radius**2)
            assert math.isclose(cut, part.length, rel_tol=1e-4), f"the STEP cuts {name!r} to {cut}"
        for near, other in (each for each in steel if (box[0] <= each[0][1]).all() and (each[0][0] <= box[1]).all()):
            pairs += 1
            most = TOUCHING + spec.allowed_overlap(part, near[0], near[1])
            assert all(shared_volume(piece, other) < most for piece in pieces), f"{name!r} overlaps the cabin"
    # The same test must find an overlap where there is one.
    assert shared_volume(solid, solid.Moved(TopLoc.TopLoc_Location())) > TOUCHING
    return f"{len(parts)} valid parts, no unstated overlap in {pairs} near pairs with the cabin's {len(steel)}"
