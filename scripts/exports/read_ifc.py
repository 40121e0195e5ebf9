"""Validates and meshes the IFC with ifcopenshell, and follows its ports."""

from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element
import ifcopenshell.util.placement
import ifcopenshell.validate
import numpy as np

from spec import Inventory, Points, Spec

CLASSES = {"pipe": "IfcPipeSegment", "valve": "IfcValve"}


def check_ifc(folder: Path, spec: Spec, services: set[str]) -> str:
    # ifcopenshell's own annotations don't cover the schema's attributes.
    library: Any = ifcopenshell
    model, log = library.open(str(folder / "layout.ifc")), library.validate.json_logger()
    library.validate.validate(model, log, express_rules=True)
    assert model.schema == "IFC4" and not log.statements, log.statements[:3]
    assert {system.Name for system in model.by_type("IfcDistributionSystem")} == services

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

    for element in (element for element in model.by_type("IfcElement") if element not in accessories):
        part = spec.parts[element.Name]
        assert element.is_a(CLASSES.get(part.kind, "IfcPipeFitting")) and len(element.HasAssignments) == 1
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
    outer = [*spec.nozzles().values(), *spec.nodes("tap").values()]
    gaps = np.linalg.norm(np.array([place(port) for port in unjoined])[:, None] - np.array(outer), axis=2)
    assert len(unjoined) == len(outer) and max(*gaps.min(axis=0), *gaps.min(axis=1)) < 0.005, "a port is loose"
    return f"valid, {len(parts)} parts meshed, {len(joins)} joints, open only at {len(outer)} taps and nozzles"
