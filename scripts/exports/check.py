"""check.py WDP CABINS OUT [DIAGRAM...]: exports each cabin, some awkward layouts and those spaces, and reads every output back."""

import json
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections.abc import Callable
from pathlib import Path

import numpy as np
import trimesh

from read_glb import check_glb
from read_ifc import check_ifc
from read_iso import check_iso
from read_step import bounds, check_step, read_cabin
from read_text import check_bom, check_pcf, check_spools
from spec import Inventory, Spec, point

HERE = Path(__file__).parent
EVERY_PART = HERE.parent.parent / "converters/tests/formats/every-part"
EVERY_YARD_PART = EVERY_PART.with_name("every-yard-part")
EVERY_SYSTEM_PART = EVERY_PART.with_name("every-system-part")
PUMP_ROOM = Path(__file__).resolve().parents[2] / "samples/pump-room"
ALL_FORMATS = "pipespec,glb,html,pcf,ifc,step,bom,iso,spools"
AWKWARD = {
    "every-part": "</title><img src=x> @@script@@",
    "C1": "../../outside",
    "H1": "=SUM(1,2)",
    "G1": "Küche 厨房 'a' \"b\"",
    "CW": "<b>main</b> & co",
    "C1-V": "</script><script>alert(1)</script>",
    "C1-J": "two\nPIPE\n    lines",
    "H1-V": "back\\slash'); #1=X(\\X2\\ 100%",
    "C1-T1": "-T<!--",
    "cold-water": "<img src=x onerror=alert(1)>",
    "hot-water": "@hot\n'wäter'",
    "bulkhead-inboard": "+]]></script>",
    "steam trap": "=</text>'),\nvalve 厨",
    "E1 inlet": "</script><b>'),\nPIPE",
    "SUC": "<i>suc</i>'),\nTEE",
}


def run(*command: str | Path, expect: int = 0) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == expect, f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}"
    return done.stderr if expect else done.stdout


def pipelines(diagram: ET.Element) -> list[ET.Element]:
    return [element for element in diagram if element.tag in ("pipeline", "line")]


def branch_ids(element: ET.Element) -> list[str]:
    return [each.attrib["id"] for each in element.iter() if each.tag in ("branch", "line")]


def check_report(folder: Path, spec: Spec, diagram: ET.Element, *flags: str) -> str:
    regions = ["--regions"] if diagram.findall(".//region") else []
    page = json.loads(run("node", HERE / "report.js", folder.resolve(), *regions, *flags))
    assert page["title"] == spec.root.get("name")
    assert set(page["services"]) == {main.get("service", main.get("id")) for main in pipelines(diagram)}
    assert [row[0] for row in page["Branches"]] == branch_ids(diagram)
    assert [row[0] for row in page.get("Holes", [])] == spec.penetrations
    assert [row[0] for row in page.get("Holes", []) if row[3] != "opening"] == spec.holes
    assert [row[0] for row in page.get("Supports", [])] == list(spec.supports)
    unsupported = sum(float(row[1].removesuffix(" mm").replace("\u202f", "")) for row in page.get("Unsupported", []))
    assert abs(unsupported - float(spec.root.findall("result")[0].get("unsupported", 0))) < 1 + 0.001 * spec.length
    assert page["unreached"] == len(list(diagram.iter("terminal"))) - len(spec.nodes("terminal"))
    assert page["pins"] == len(spec.root.findall("explanation[@at]"))
    kinds = {name: part.kind for name, part in spec.parts.items()}
    rows = [row for row in page["Parts"] if row[0] not in spec.penetrations]
    assert all((spec.parts[name].type or kinds[name]) in description.lower().replace("wye", "tee") for name, description, _ in rows)
    assert [(row[0], row[1]) for row in page.get("Pockets", [])] == [(branch, kind) for branch, kind, _ in spec.pockets]
    parts: Inventory = {name: (kinds[name], float(cut.replace("\u202f", "") or 0)) for name, _, cut in rows}
    spec.check_same(parts, "the report", tolerance=0.051)
    return f"no errors or requests, clicks select, {len(page['Parts'])} rows of parts"


def check_shop_files(folder: Path, spec: Spec) -> None:
    print("  pcf  ", check_pcf(folder, spec))
    print("  bom  ", check_bom(folder, spec))
    run("node", HERE / "iso.js", folder)
    print(f"  iso   {check_iso(folder, spec)}, with no text overlapping; {check_spools(folder, spec)}", flush=True)


def check_folder(folder: Path, diagram_file: Path, geometry: Path | None = None, *flags: str) -> None:
    spec, diagram = Spec(folder / "layout.pipespec.xml"), ET.parse(diagram_file).getroot()
    cabin = read_cabin(geometry) if geometry and geometry.suffix == ".step" else None
    steel = bounds(cabin) if cabin else trimesh.load_mesh(geometry).bounds if geometry else []
    surroundings = [point(box.attrib[end]) for box in diagram.iter("obstacle") for end in ("min", "max")]
    corners = np.array([*surroundings, *steel])
    extent = np.array([corners.min(axis=0), corners.max(axis=0)]) if len(corners) else None
    print(f"{folder.name}: {len(spec.parts)} parts, {len(spec.penetrations)} penetrations, {spec.length} mm", flush=True)
    run("node", HERE / "glb.js", folder.resolve())
    print("  glb   no errors or warnings;", check_glb(folder, spec, extent), flush=True)
    print("  html ", check_report(folder, spec, diagram, *flags), flush=True)
    if (folder / "bom.csv").exists():
        routed = [main for main in pipelines(diagram) if set(branch_ids(main)) & set(spec.branches)]
        spec.check_lengths()
        check_shop_files(folder, spec)
        print("  ifc  ", check_ifc(folder, spec, {m.get("service", m.attrib["id"]) for m in routed}), flush=True)
        print("  step ", check_step(folder, spec, cabin), flush=True)


def variant(folder: Path, edit: Callable[[ET.Element], None], case: Path = EVERY_PART) -> tuple[Path, Path]:
    """The case's diagram and layout, with the edit made to each of their elements."""
    folder.mkdir(parents=True)
    for name in ("diagram.xml", "layout.pipespec.xml"):
        tree = ET.parse(case / name)
        for element in list(tree.iter()):
            edit(element)
        tree.write(folder / name, encoding="utf-8", xml_declaration=True)
    return folder / "diagram.xml", folder / "layout.pipespec.xml"


def rename(element: ET.Element) -> None:
    element.attrib = {key: AWKWARD.get(value, value) for key, value in element.attrib.items()}


def cramp(element: ET.Element) -> None:
    """Elbows too tight to be tori, and a branch that can't be routed."""
    if element.tag == "rules":
        element.set("elbow-radius", "5")
    elif element.tag == "result":
        element.set("status", "partial")
    elif element.tag == "pipeline" and element.get("id") == "HW":
        ET.SubElement(ET.SubElement(element, "branch", id="H2"), "terminal", id="H2-T", at="620 1300 800")
    elif element.tag == "pipe-spec":
        why = ET.SubElement(element, "explanation", kind="terminals-too-close", proved="true", at="620 1300 800")
        ET.SubElement(why, "unrouted", id="H2")
        ET.SubElement(why, "culprit", id="H1-T1")
        ET.SubElement(why, "message").text = "Terminals H2-T and H1-T1 are 20 mm apart, and need 102 mm."
        ET.SubElement(why, "advice").text = "Move one of them."


def check_awkward_layouts(wdp: str, out: Path) -> None:
    diagram, spec = variant(out / "inputs/awkward-ids", rename)
    folder = out / "nest/nest/awkward-ids"
    run(wdp, "export", diagram, spec, "--export", ALL_FORMATS, "-o", folder)
    strays = [file for file in out.rglob("*") if file.is_file() and not {folder, diagram.parent} & set(file.parents)]
    assert not strays, f"written outside the output folder: {strays}"
    assert set(Spec(folder / "layout.pipespec.xml").branches) == {AWKWARD[name] for name in ("C1", "H1", "G1")}
    check_folder(folder, diagram)

    diagram, spec = variant(out / "inputs/partial", cramp)
    run(wdp, "export", diagram, spec, "--export", ALL_FORMATS, "-o", out / "partial", expect=3)
    check_folder(out / "partial", diagram)

    diagram, spec = EVERY_PART / "diagram.xml", EVERY_PART / "layout.pipespec.xml"
    paper = [wdp, "export", str(diagram), str(spec), "--profile", "paper", "-o", str(out / "paper-without-webgl")]
    assert "parts" in run(*paper, "--export", "pcf", expect=2)
    run(*paper)
    check_folder(out / "paper-without-webgl", diagram, None, "--no-webgl")


def strand(element: ET.Element) -> None:
    """A terminal that can't be reached, on a branch that is routed."""
    if element.tag == "result":
        element.set("status", "partial")
    elif element.tag == "branch" and element.get("id") == "G1" and element.get("dn"):
        ET.SubElement(element, "terminal", id="G1-T3", at="5000 2000 100", dn="40")
    elif element.tag == "support" and element.get("rack"):
        element.set("rack", AWKWARD["C1-V"] + AWKWARD["H1-V"])


def check_yard_layouts(wdp: str, out: Path) -> None:
    diagram, spec = EVERY_YARD_PART / "diagram.xml", EVERY_YARD_PART / "layout.pipespec.xml"
    run(wdp, "export", diagram, spec, "--export", ALL_FORMATS, "-o", out / "every-yard-part")
    check_folder(out / "every-yard-part", diagram)

    diagram, geometry = PUMP_ROOM / "diagram.xml", PUMP_ROOM / "pump-room.step"
    run(wdp, "import", geometry, diagram, "--export", ALL_FORMATS, "-o", out / "pump-room")
    check_folder(out / "pump-room", diagram, geometry)

    diagram, spec = variant(out / "inputs/unreached", strand, EVERY_YARD_PART)
    run(wdp, "export", diagram, spec, "--export", ALL_FORMATS, "-o", out / "unreached", expect=3)
    check_folder(out / "unreached", diagram)


def check_system_layouts(wdp: str, out: Path) -> None:
    plain = EVERY_SYSTEM_PART / "diagram.xml", EVERY_SYSTEM_PART / "layout.pipespec.xml"
    awkward = variant(out / "inputs/awkward-system", rename, EVERY_SYSTEM_PART)
    for name, (diagram, spec) in (("every-system-part", plain), ("awkward-system", awkward)):
        run(wdp, "export", diagram, spec, "--export", ALL_FORMATS, "-o", out / name)
        check_folder(out / name, diagram)


def check_spaces(wdp: str, spaces: list[Path], out: Path) -> None:
    """Only the shop's files, as the other readers are slow on large layouts."""
    for number, diagram in enumerate(spaces):
        geometry = [file for ending in ("obj", "stl", "step") for file in diagram.parent.glob(f"*.{ending}")]
        folder = out / f"space-{number}"
        run(wdp, "import", *geometry[:1], diagram, "--effort=0", "--export=pipespec,pcf,bom,iso,spools", "-o", folder)
        print(f"{folder.name}: {diagram}")
        check_shop_files(folder, Spec(folder / "layout.pipespec.xml"))


def main(wdp: str, cabins: Path, out: Path, spaces: list[Path]) -> None:
    check_awkward_layouts(wdp, out)
    check_yard_layouts(wdp, out)
    check_system_layouts(wdp, out)
    print("report-tools:", run("node", HERE / "report_tools.js", wdp, (out / "report-tools").resolve()), end="", flush=True)
    diagrams = sorted(cabins.glob("*/diagram.xml"))
    assert diagrams, f"{cabins} has no cabins"
    for diagram in diagrams:
        geometry = sorted(diagram.parent.glob("*.step")) or sorted(diagram.parent.glob("*.stl"))
        folder = out / diagram.parent.name
        run(wdp, "import", *geometry[:1], diagram, "--export", ALL_FORMATS, "-o", folder)
        check_folder(folder, diagram, geometry[0] if geometry else None)
    check_spaces(wdp, spaces, out)
    print(f"Every export passed. The screenshots are in {out}.")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), [*map(Path, sys.argv[4:])])
