#!/usr/bin/env python3
"""Exits 1 unless every link and anchor within README.md and docs/ leads somewhere."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or anchor and anchor not in anchors(target):
            yield f"error: {page.relative_to(PROJECT)} links to {link}, which is not there"


if __name__ == "__main__":
    pages = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
    sys.exit("\n".join(fault for page in pages for fault in broken_links(page)) or 0)
