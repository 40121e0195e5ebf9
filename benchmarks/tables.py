"""Markdown tables, as the benchmarks print them and the docs publish them."""

import re
from collections.abc import Iterable, Sequence

Row = dict[str, str]
"""A row's cells, by column. The first cell names the row."""
Table = list[Row]


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(columns: Sequence[str]) -> None:
    print_row(columns)
    print("|---" * len(columns) + "|")


def print_table(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    print_header(columns)
    for row in rows:
        print_row(row)
    print()


def name_of(row: Row) -> str:
    return next(iter(row.values()))


def read_tables(text: str) -> list[Table]:
    tables = []
    for block in re.findall(r"(?:^\|.*\|$\n?)+", text, re.M):
        columns, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in block.splitlines())
        tables.append([dict(zip(columns, row, strict=True)) for row in rows])
    return tables
