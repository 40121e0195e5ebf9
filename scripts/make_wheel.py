#!/usr/bin/env python3
"""Packs a built program as a Python wheel, which puts `wdp` on the PATH of the environment that installs it.

    make_wheel.py RELEASE_FOLDER VERSION OUTPUT_FOLDER

RELEASE_FOLDER holds wdp.exe, or this machine's wdp, with the README and the licences.
"""

import base64
import hashlib
import platform
import sys
import sysconfig
import zipfile
from pathlib import Path

LICENCES = ("LICENSE-MIT", "LICENSE-APACHE", "THIRD-PARTY-LICENCES.txt")


def platform_tag(program: Path) -> str:
    """A Linux program needs a C library as new as the one that it was built with."""
    library, version = platform.libc_ver()
    if program.suffix == ".exe":
        return "win_amd64"
    if library == "glibc":
        return f"manylinux_{version.replace('.', '_')}_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def record(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def main(release: Path, version: str, output: Path) -> None:
    [program] = (path for path in (release / "wdp", release / "wdp.exe") if path.exists())
    tag, info = f"py3-none-{platform_tag(program)}", f"wdp-{version}.dist-info"
    metadata = [
        "Metadata-Version: 2.4",
        "Name: wdp",
        f"Version: {version}",
        "Summary: Routes a ship's piping, from its CAD model and a piping diagram",
        *(f"License-File: {name}" for name in LICENCES),
        "Description-Content-Type: text/markdown\n",
        (release / "README.md").read_text(encoding="utf-8"),
    ]
    files = {
        f"wdp-{version}.data/scripts/{program.name}": program.read_bytes(),
        **{f"{info}/licenses/{name}": (release / name).read_bytes() for name in LICENCES},
        f"{info}/METADATA": "\n".join(metadata).encode(),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: wdp\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
    }
    files[f"{info}/RECORD"] = ("".join(record(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()
    path = output / f"wdp-{version}-{tag}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, contents in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if "/scripts/" in name else 0o100644) << 16
            wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    print(path)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
