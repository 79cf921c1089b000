"""The figures that the manual gives, so that tests hold the product to those and not to copies of them."""

from pathlib import Path

BENCHMARKS = Path(__file__).parents[2] / "docs" / "benchmarks.md"


def stated(section, model, column):
    """A number from the first table of a section of the benchmarks, without its unit."""
    text = BENCHMARKS.read_text(encoding="utf-8").partition(f"\n## {section}\n")[2]
    head, *rows = ([cell.strip() for cell in line.split("|")] for line in text.splitlines() if line.startswith("|"))
    row = next(row for row in rows if row[1] == model.removeprefix("model"))
    return float(row[head.index(column)].rstrip("%°").replace(",", ""))
