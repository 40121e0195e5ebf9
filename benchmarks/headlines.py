"""The figures that the README repeats from docs/benchmarks.md."""

from collections.abc import Iterator

from tables import Row, name_of, read_tables

SYSTEMS = {
    "A house's water": "`house-water`",
    "Its waste": "`house-waste`",
    "An office's cooling": "`office-cooling`",
    "A campus's drains": "`campus-drains`",
}
SHIP_SPACES = ("`bottom`", "`machinery`", "`side`", "`turned`")


def headlines(page: str) -> Iterator[str]:
    """The words that the README must have, given the page's tables."""
    rows = [row for table in read_tables(page) for row in table]

    def row(name: str) -> Row:
        found = [row for row in rows if name_of(row) == name]
        if len(found) != 1:
            raise SystemExit(f"error: the README quotes the row {name}, but the benchmarks' page has {len(found)} of that name")
        return found[0]

    for words, name in SYSTEMS.items():
        system = row(name)
        cells = [words, system["Terminals"].split()[0], system["Cost share"], system["Price share"], system["Seconds"]]
        yield f"| {' | '.join(cells)} |"
    yield "takes {Seconds} s and {MB} MB, and has {Unsupported} of its pipe unsupported".format_map(row("`machinery`"))
    yield "costs {Cost share} of its designers' price".format_map(row("`huldra`"))
    yield "takes {Seconds} s and has {Unsupported} of its pipe unsupported".format_map(row("`engine-room`"))
    yield "takes {Seconds} s and has a gap of {Gap}".format_map(row("`cabin-1`"))
    yield "takes {Seconds} s and {MB} MB".format_map(row("A deck of 100"))
    yield "{Optimal} of {Runs} runs are proved optimal".format_map(row("`paper`"))
    gaps = [float(row(name)["Gap"].rstrip("%")) for name in (*SYSTEMS.values(), *SHIP_SPACES)]
    yield f"{min(gaps):.0f} to {max(gaps):.0f}% below the length"


def stale_headlines(readme: str, page: str) -> list[str]:
    text = " ".join(readme.split())
    return [f'README.md does not agree with the benchmarks: it should say "{words}"' for words in headlines(page) if words not in text]
