"""Finds the files of a case that is to be routed."""

from dataclasses import dataclass
from pathlib import Path


@dataclass
class Case:
    name: str
    folder: Path
    geometry: Path
    mesh: Path | None
    """The same geometry in a form that the outside checkers read."""

    @property
    def diagram(self) -> Path:
        return self.folder / "diagram.xml"

    @property
    def inputs(self) -> list[Path]:
        return [self.geometry, self.diagram]


def case_in(folder: Path) -> Case:
    """The folder holds diagram.xml, and its geometry as STEP, as a mesh, or as both."""
    meshes = [*folder.glob("*.obj"), *folder.glob("*.stl")]
    geometry = [*folder.glob("*.step"), *meshes]
    if not geometry:
        raise SystemExit(f"error: {folder} has no STEP, OBJ or STL file")
    name = f"{folder.parent.name}/{folder.name}" if folder.name.startswith("version-") else folder.name
    return Case(name, folder, geometry[0], next(iter(meshes), None))
