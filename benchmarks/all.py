"""Run the benchmarks, and write their tables into docs/benchmarks.md.

python benchmarks/all.py [NAME...]

In the page, a line `<!-- benchmarks/NAME.py [PART] -->` stands over each table. That command prints the table.
A benchmark that fails leaves its table as it was, the others still run, and the exit status is 1.
"""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
PAGE = FOLDER.parent / "docs" / "benchmarks.md"
MARKED_TABLE = re.compile(r"^(?P<marker><!-- benchmarks/(?P<command>.+?) -->\n)(?:\n?(?:\|.*\n)+)?", re.M)


class BenchmarkError(Exception):
    pass


def commands(page):
    return [found["command"] for found in MARKED_TABLE.finditer(page)]


def name_of(command):
    return command.split()[0].removesuffix(".py")


def measured(command, folder):
    """The table that a benchmark prints. Peers and Blender print lines of their own, which are left out."""
    script, *arguments = command.split()
    ran = subprocess.run(
        [sys.executable, "-X", "utf8", folder / script, *arguments], stdout=subprocess.PIPE, encoding="utf-8"
    )
    if ran.returncode:
        raise BenchmarkError(f"it ended with status {ran.returncode}")
    rows = [line for line in ran.stdout.splitlines() if line.startswith("|")]
    if len(rows) < 3 or set(rows[1]) - set("|-: "):
        raise BenchmarkError("it printed no table")
    return "".join(f"{row}\n" for row in rows)


def with_table(page, command, table):
    return MARKED_TABLE.sub(lambda found: found["marker"] + table if found["command"] == command else found[0], page)


def main(arguments=None, page=PAGE, folder=FOLDER):
    listed = commands(page.read_text(encoding="utf-8"))
    names = sorted(set(map(name_of, listed)))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"only these, of: {', '.join(names)}")
    chosen = parser.parse_args(arguments).names or names
    if unknown := sorted(set(chosen) - set(names)):
        parser.error(f"there is no benchmark {', '.join(unknown)}; choose from {', '.join(names)}")
    failed = []
    for command in (command for command in listed if name_of(command) in chosen):
        start = time.perf_counter()
        try:
            table = measured(command, folder)
        except BenchmarkError as error:
            print(f"{command}: {error}, so its table is kept\n", file=sys.stderr, flush=True)
            failed.append(command)
            continue
        page.write_text(with_table(page.read_text(encoding="utf-8"), command, table), encoding="utf-8")
        print(f"{command}, in {time.perf_counter() - start:.0f} s\n{table}", flush=True)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
