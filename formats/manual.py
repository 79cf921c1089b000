"""The manual that ships with the package, as pages that a browser shows."""

import re
import shutil
from html import escape
from pathlib import Path

from ..model.errors import ReadError, WriteError

ROOT = Path(__file__).resolve().parents[1]
_STYLE = """
body { max-width: 58em; margin: 2em auto; padding: 0 1em; font: 16px/1.5 sans-serif; color: #222 }
table { border-collapse: collapse } td, th { border: 1px solid #ccc; padding: .3em .6em; text-align: left }
pre { background: #f4f4f4; padding: .8em; overflow-x: auto } img { max-width: 100% }
"""


def write_manual(folder: Path) -> Path:
    """Write every page as HTML, with the pictures and the tutorials' files, and return the first page."""
    if not (ROOT / "README.md").is_file() or not (ROOT / "docs").is_dir():
        raise ReadError(f"This copy of Stratamesh has no manual: there is no README.md or no docs in {ROOT}")
    try:
        for source in (ROOT / "README.md", *filter(Path.is_file, (ROOT / "docs").rglob("*"))):
            target = folder / source.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.suffix == ".md":
                home = "../" * (len(source.relative_to(ROOT).parts) - 1) + "README.html"
                target.with_suffix(".html").write_text(_page(source.read_text("utf-8"), home), "utf-8")
            else:
                shutil.copyfile(source, target)
    except OSError as error:
        raise WriteError(f"Cannot write the manual to {folder}: {error.strerror}") from error
    return folder / "README.html"


def _page(text: str, home: str) -> str:
    from markdown_it import MarkdownIt

    body = MarkdownIt("commonmark").enable("table").render(text)
    body = re.sub(r'href="(?![a-z]+:)([^"#]*)\.md(?=[#"])', r'href="\1.html', body)
    body = re.sub(
        r"<(h\d)>(.*?)</\1>", lambda found: f'<{found[1]} id="{_anchor(found[2])}">{found[2]}</{found[1]}>', body
    )
    title = escape(text.partition("\n")[0].lstrip("# "))
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return f'{head}\n<nav><a href="{home}">Stratamesh manual</a></nav>\n{body}'


def _anchor(heading: str) -> str:
    """As the pages' own links spell it."""
    return re.sub(r"<[^>]*>|&\w+;|[^\w\- ]", "", heading).lower().replace(" ", "-")
