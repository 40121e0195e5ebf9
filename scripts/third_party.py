#!/usr/bin/env python3
"""Gathers what a release owes its dependencies: their licences, and the source of those under the LGPL, MPL or EPL.

    third_party.py PLATFORM NOTICES.txt SOURCE_FOLDER
"""

import json
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")
COPYLEFT_TITLES = ("GNU LESSER GENERAL PUBLIC LICENSE", "ECLIPSE PUBLIC LICENSE", "MOZILLA PUBLIC LICENSE")


def licence_texts(crate: Path) -> set[str]:
    """The COIN-OR crates are under one licence and bundle C++ under another, a folder further down."""
    files = [*crate.glob("*"), *crate.glob("*/*")]
    named = [file for file in files if file.is_file() and file.name.upper().startswith(LICENCE_NAMES)]
    return {file.read_text(errors="replace").strip() for file in named}


def main(platform: str, notices: Path, sources: Path) -> None:
    command = ["cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={platform}"]
    packages = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["packages"]
    listing: list[str] = []
    users: dict[str, list[str]] = defaultdict(list)
    for package in (package for package in packages if package["source"]):
        crate, name = Path(package["manifest_path"]).parent, f"{package['name']}-{package['version']}"
        texts = licence_texts(crate)
        listing.append(f"{name}: {package['license']}; {', '.join(package['authors'])} {package['repository'] or ''}")
        for text in sorted(texts):
            users[text].append(name)
        if any(title in text.upper() for text in texts for title in COPYLEFT_TITLES):
            shutil.copytree(crate, sources / name, dirs_exist_ok=True)
    sections = [f"{'=' * 80}\n{', '.join(names)}\n{'=' * 80}\n\n{text}" for text, names in users.items()]
    heading = "wdp is built from these crates. The texts of their licences follow the list."
    notices.write_text("\n\n".join([heading, "\n".join(listing), *sections]) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
