"""Reads the GLB with trimesh, which can see the scale and the axes that the validator can't."""

import json
import struct
from pathlib import Path

import numpy as np
import trimesh

from spec import KINDS, Inventory, Points, Spec


def check_glb(folder: Path, spec: Spec, cabin_bounds: Points | None) -> str:
    data = (folder / "layout.glb").read_bytes()
    labels = [node["extras"] for node in json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])["nodes"]]
    parts: Inventory = {label["id"]: (label["kind"], label.get("length")) for label in labels if label["kind"] in KINDS}
    assert set(spec.branches) <= {label["id"] for label in labels if label["kind"] == "branch"}
    if spec.parts:
        spec.check_same(parts, "the GLB")

    assert {label["id"]: label["type"] for label in labels if "type" in label} == {part.id: part.type for part in spec.parts.values() if part.type}

    scene = trimesh.load_scene(folder / "layout.glb")

    def in_ship(node: str) -> Points:
        transform, geometry = scene.graph[node]
        placed = np.asarray(scene.geometry[geometry].vertices) @ transform[:3, :3].T + transform[:3, 3]
        return np.array(placed[:, [0, 2, 1]] * [1000, -1000, 1000])

    for part in spec.parts.values():
        corners = in_ship(part.id)
        part.check_place(corners.min(axis=0), corners.max(axis=0), "trimesh")
    for name, at in spec.nodes("valve").items():
        corners = in_ship(name)
        assert np.allclose((corners.min(axis=0) + corners.max(axis=0)) / 2, at, atol=0.05), f"trimesh misplaces {name!r}"
    for part in (part for part in spec.parts.values() if part.type):
        way, corners = np.subtract(part.ends[1], part.ends[0]), in_ship(part.id) - part.centre
        assert np.linalg.norm(np.cross(corners, way / np.linalg.norm(way)), axis=1).max() < part.reach + 0.05, f"{part.id!r} leaves its body"
    assert [label["id"] for label in labels if label["kind"] == "support"] == list(spec.supports)
    for name in spec.supports:
        spec.check_support(name, in_ship(name), False, "trimesh")
    if cabin_bounds is not None:
        steel = np.vstack([in_ship(node) for node in scene.graph.transforms.children["structure"]])
        assert np.allclose([steel.min(axis=0), steel.max(axis=0)], cabin_bounds, atol=1), "the structure's bounds differ"
    return "{:.3f} x {:.3f} x {:.3f} m with y up".format(*scene.extents)
