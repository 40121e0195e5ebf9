"""Validates and meshes the IFC with ifcopenshell, and follows its ports."""

from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element
import ifcopenshell.util.placement
import ifcopenshell.util.pset
import ifcopenshell.validate
import numpy as np

from spec import Inventory, Points, Spec

CLASSES = {"pipe": "IfcPipeSegment", "valve": "IfcValve"}
# The class and the predefined type of each type of component.
TYPES = {
    "ball": ("IfcValve", "ISOLATING"), "gate": ("IfcValve", "ISOLATING"), "butterfly": ("IfcValve", "ISOLATING"),
    "globe": ("IfcValve", "REGULATING"), "check": ("IfcValve", "CHECK"), "strainer": ("IfcFilter", "STRAINER"),
    "meter": ("IfcFlowMeter", "USERDEFINED"), "hose": ("IfcPipeSegment", "FLEXIBLESEGMENT"),
}
OTHER_CLASSES = ("IfcFilter", "IfcFlowMeter", "IfcPipeFitting", "IfcDiscreteAccessory", "IfcCovering", "IfcBuildingElementProxy")
# ifcopenshell's own annotations don't cover the schema's attributes.
library: Any = ifcopenshell


def check_agreements(model: Any, spec: Spec) -> None:
    """What buildingSMART asks beyond the schema, which the validator does not check."""
    for element in model.by_type("IfcElement"):
        kind = library.util.element.get_type(element)
        assert not (kind and kind.PredefinedType and element.PredefinedType), f"OJT001: {element.Name!r} repeats its type"
        assert len(element.ContainedInStructure) == 1
    for port in model.by_type("IfcDistributionPort"):
        frame, part = library.util.placement.get_local_placement(port.ObjectPlacement), spec.parts[port.Nests[0].RelatingObject.Name]
        number = port.Nests[0].RelatedObjects.index(port)
        assert part.flows[number] in (None, {"SOURCE": "out", "SINK": "in"}[port.FlowDirection])
        if part.kind == "pipe" and number > 1:
            [olet] = (each for each in spec.parts.values() if each.kind == "olet" and each.centre == part.ends[number])
            outwards = np.subtract(olet.ends[1], olet.centre)
        else:
            outwards = frame[:3, 3] - (part.ends[1 - number] if part.kind in ("tap", "olet") else part.centre)
        if part.flat:
            outwards[2] = 0
        flow = outwards / np.linalg.norm(outwards) * {"SOURCE": 1, "SINK": -1}[port.FlowDirection]
        assert frame[:3, 2] @ flow > 0.99, f"a port of {part.id!r} points against the flow"
    templates = library.util.pset.get_template("IFC4")
    for properties in (each for each in model.by_type("IfcPropertySet") if each.Name.startswith("Pset_")):
        allowed = {each.Name: each.PrimaryMeasureType for each in templates.get_by_name(properties.Name).HasPropertyTemplates}
        assert all(allowed[each.Name] == each.NominalValue.is_a() for each in properties.HasProperties), properties
    assert all(each.PredefinedType != "NOTDEFINED" for each in model.by_type("IfcDistributionSystem"))
    for pipe in (each for each in model.by_type("IfcPipeSegment") if each.ObjectType == "pipe"):
        sets = library.util.element.get_psets(pipe)
        assert abs(sets["Pset_PipeSegmentTypeCommon"]["OuterDiameter"] - 2 * spec.parts[pipe.Name].radius) < 1e-3
        assert bool(library.util.element.get_material(pipe)) == sets["WDP_Branch"]["Size"].startswith("DN")
        assert bool(pipe.HasCoverings) == (sets["WDP_Branch"]["InsulationThickness"] > 0)


def check_ifc(folder: Path, spec: Spec, services: set[str]) -> str:
    model, log = library.open(str(folder / "layout.ifc")), library.validate.json_logger()
    library.validate.validate(model, log, express_rules=True)
    assert model.schema == "IFC4" and not log.statements, log.statements[:3]
    assert {system.Name for system in model.by_type("IfcDistributionSystem")} == services
    check_agreements(model, spec)

    def place(port: Any) -> Any:
        return library.util.placement.get_local_placement(port.ObjectPlacement)[:3, 3]

    settings = library.geom.settings()
    settings.set("use-world-coords", True)
    parts: Inventory = {}

    def corners_of(element: Any) -> Points:
        shape = library.geom.create_shape(settings, element)
        return np.array(np.reshape(shape.geometry.verts, (-1, 3)) * 1000)

    accessories = model.by_type("IfcDiscreteAccessory")
    assert [each.Name for each in accessories if each.ObjectType == "support"] == list(spec.supports)
    for accessory in accessories:
        corners = corners_of(accessory)
        if accessory.ObjectType == "support":
            spec.check_support(accessory.Name, corners, "no rod" not in accessory.Description, "ifcopenshell")
    assert sum(each.Name == "ToCut" for each in model.by_type("IfcPropertySingleValue")) == len(spec.holes)

    provisions = model.by_type("IfcBuildingElementProxy")
    assert [(each.Name, each.PredefinedType) for each in provisions] == [(name, "PROVISIONFORVOID") for name in spec.holes]
    for corners, at in zip(map(corners_of, provisions), spec.hole_places):
        assert np.allclose((corners.min(axis=0) + corners.max(axis=0)) / 2, at, atol=0.5, rtol=0)
    for cover in model.by_type("IfcRelCoversBldgElements"):
        inner, jacket = corners_of(cover.RelatingBuildingElement), corners_of(cover.RelatedCoverings[0])
        assert (jacket.min(axis=0) < inner.min(axis=0) + 0.5).all() and (inner.max(axis=0) - 0.5 < jacket.max(axis=0)).all()
    assert {each.is_a() for each in model.by_type("IfcElement")} <= {*CLASSES.values(), *OTHER_CLASSES}

    for element in model.by_type("IfcDistributionElement"):
        part = spec.parts[element.Name]
        name, predefined = TYPES.get(part.type or "", (CLASSES.get(part.kind, "IfcPipeFitting"), "USERDEFINED"))
        assert element.is_a(name) and len(element.HasAssignments) == 1
        kind = library.util.element.get_type(element)
        assert not part.type or (kind.PredefinedType, kind.ElementType) == (predefined, part.type), kind
        quantities = library.util.element.get_psets(element).get("Qto_PipeSegmentBaseQuantities", {})
        parts[element.Name] = (element.ObjectType, quantities.get("Length"))
        corners = corners_of(element)
        part.check_place(corners.min(axis=0), corners.max(axis=0), "ifcopenshell")
        assert np.allclose([place(port) for port in element.IsNestedBy[0].RelatedObjects], part.ends, atol=0.001)
    spec.check_same(parts, "the IFC")

    joins = model.by_type("IfcRelConnectsPorts")
    for join in joins:
        assert (join.RelatingPort.FlowDirection, join.RelatedPort.FlowDirection) == ("SOURCE", "SINK")
        assert np.allclose(place(join.RelatingPort), place(join.RelatedPort), atol=0.001, rtol=0)
    unjoined = [port for port in model.by_type("IfcDistributionPort") if not (port.ConnectedTo or port.ConnectedFrom)]
    outer = [*spec.nozzles().values(), *(part.centre for part in spec.parts.values() if part.kind == "tap")]
    gaps = np.linalg.norm(np.array([place(port) for port in unjoined])[:, None] - np.array(outer), axis=2)
    assert len(unjoined) == len(outer) and max(*gaps.min(axis=0), *gaps.min(axis=1)) < 0.005, "a port is loose"
    return f"valid, {len(parts)} parts meshed, {len(joins)} joints, open only at {len(outer)} taps and nozzles"
