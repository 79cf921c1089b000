"""The manual against the product: its links lead somewhere, its calls exist, and its reference is complete."""

import ast
import inspect
import re
import shlex
from pathlib import Path

import pytest

import stratamesh as sm
from stratamesh import cli
from stratamesh.recipes.catalogue import STEPS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INTERFACE = (ROOT / "tests" / "blender" / "interface.txt").read_text(encoding="utf-8")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.M | re.S)


def anchors(page):
    return [
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall("^#+ (.*)", text(page), re.M)
    ]


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")([^)"#]*)#?([^)"]*)', text(page)):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


@each_page
def test_examples_use_what_exists(page):
    nodes = [node for code in blocks(page, "python") for node in ast.walk(ast.parse(code))]
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        (owner, _, name), keywords = ast.unparse(call.func).rpartition("."), [each.arg for each in call.keywords]
        if owner == "sm":
            inspect.signature(getattr(sm, name)).bind(*call.args, **dict.fromkeys(keywords))
        elif owner in ("ops", "bpy.ops.stratamesh"):
            for rest in ("\n", *(f" {keyword}:" for keyword in keywords)):
                assert f"bpy.ops.stratamesh.{name}{rest}" in INTERFACE
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        if line.startswith("stratamesh "):
            cli.build_parser().parse_args(shlex.split(line.partition(" | ")[0], comments=True)[1:])


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("functions.md", sm.__all__),
        ("operators.md", re.findall(r"^bpy\.ops\.stratamesh\.(\w+)$", INTERFACE, re.M)),
        ("command-line.md", cli.COMMANDS),
        ("recipes.md", STEPS),
    ],
    ids=["functions", "operators", "commands", "recipes"],
)
def test_the_reference_names_everything(page, names):
    """A verb's names are in the page of options, which is written from its declaration."""
    written = text(ROOT / "docs" / page) + text(ROOT / "docs" / "options.md")
    assert names and not set(names) - set(re.findall(r"`([\w-]+)", written))


def test_the_readme_leads_to_every_page():
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text(PAGES[0])]
