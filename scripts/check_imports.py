#!/usr/bin/env python3
"""Fails if any source files, or any folders, of a Rust crate import each other in a ring.

An import counts as one of the file that defines the name, whichever files pass it on with `pub use`.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOT_CODE = re.compile(r'//[^\n]*|r(#*)".*?"\1|"(?:\\.|[^"\\])*"|\'"\'', re.DOTALL)
TESTS = re.compile(r"#\[cfg\(test\)\]\s*mod \w+(;| \{.*)", re.DOTALL)
USE = re.compile(r"^\s*(pub(?:\(\w+\))? )?use ([^;]+);", re.MULTILINE)
CHILD = re.compile(r"^(?:pub(?:\(\w+\))? )?mod (\w+);", re.MULTILINE)

ModulePath = tuple[str, ...]


@dataclass
class Module:
    file: Path
    # Each imported name, with the path that it is imported by.
    imports: dict[str, ModulePath]
    # The paths that its own code relies on.
    uses: list[ModulePath]


def flatten(tree: str, prefix: ModulePath = ()) -> Iterator[tuple[str, ModulePath]]:
    """The names that a use tree such as `a::{b, c::d as e}` brings in, each with its path."""
    head, brace, rest = tree.strip().partition("{")
    head, _, alias = head.partition(" as ")
    path = prefix + tuple(part for part in head.strip().split("::") if part and (part != "self" or not prefix))
    if not brace:
        yield alias or path[-1], path
        return
    depth, item = 0, ""
    for letter in rest.rstrip()[:-1] + ",":
        depth += (letter == "{") - (letter == "}")
        if letter != "," or depth > 0:
            item += letter
        elif item.strip():
            yield from flatten(item, path)
            item = ""


def read_modules(file: Path, path: ModulePath = ()) -> dict[ModulePath, Module]:
    code = TESTS.sub("", NOT_CODE.sub("", file.read_text(encoding="utf-8")))
    body = CHILD.sub("", USE.sub("", code))
    words = set(re.findall(r"\w+", body))
    module = Module(file, {}, [tuple(found.split("::")) for found in re.findall(r"\w+(?:::\w+)+", body)])
    for is_passed_on, tree in USE.findall(code):
        for name, imported in flatten(tree):
            module.imports[name] = imported
            if name in words or not is_passed_on:
                module.uses.append(imported)
    modules = {path: module}
    folder = file.parent if file.stem in ("lib", "mod") else file.with_suffix("")
    for child in CHILD.findall(code):
        # One with a `#[path]` is neither of these, and counts as part of its parent.
        for source in filter(Path.exists, [folder / f"{child}.rs", folder / child / "mod.rs"]):
            modules |= read_modules(source, (*path, child))
    return modules


def home_of(modules: dict[ModulePath, Module], start: ModulePath, path: ModulePath) -> ModulePath | None:
    """The module that defines what `path` names in module `start`; `None` if it is another crate's."""
    here = start
    for depth, name in enumerate(path):
        if name in ("crate", "super", "self"):
            here = {"crate": (), "super": here[:-1], "self": here}[name]
        elif (*here, name) in modules and (depth + 1 < len(path) or name not in modules[here].imports):
            here = (*here, name)
        elif name in modules[here].imports and modules[here].imports[name] != path:
            return home_of(modules, here, modules[here].imports[name] + path[depth + 1 :])
        else:
            return here if depth > 0 else None
    return here


def rings(modules: dict[ModulePath, Module]) -> Iterator[list[ModulePath]]:
    files: dict[ModulePath, set[ModulePath]] = {path: set() for path in modules}
    neighbours: dict[ModulePath, set[ModulePath]] = {path: set() for path in modules}
    for path, module in modules.items():
        for home in {home_of(modules, path, used) for used in module.uses} - {path}:
            if home is None:
                continue
            files[path].add(home)
            fork = next((depth for depth, (one, other) in enumerate(zip(path, home)) if one != other), None)
            if fork is not None:
                neighbours[path[: fork + 1]].add(home[: fork + 1])
    for graph in (files, neighbours):
        while ring := find_ring(graph):
            yield ring
            graph[ring[0]].remove(ring[1])


def find_ring(graph: dict[ModulePath, set[ModulePath]]) -> list[ModulePath]:
    try:
        graphlib.TopologicalSorter({path: sorted(homes) for path, homes in graph.items()}).prepare()
    except graphlib.CycleError as error:
        return list(reversed(error.args[1]))
    return []


def main() -> int:
    count = 0
    for library in sorted([*ROOT.glob("src/**/lib.rs"), *ROOT.glob("converters/src/lib.rs")]):
        modules = read_modules(library)
        for ring in rings(modules):
            print(" imports ".join(str(modules[path].file.relative_to(ROOT)) for path in ring))
            count += 1
    print(f"{count} import cycles")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
