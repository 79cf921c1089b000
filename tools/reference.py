"""Write docs/options.md from the declarations of the verbs. A test fails if that page is out of date."""

from pathlib import Path

from stratamesh.recipes.catalogue import STEPS
from stratamesh.verbs import VERBS, values
from stratamesh.verbs.declaration import REQUIRED
from stratamesh.verbs.files import READING

PAGE = Path(__file__).resolve().parents[1] / "docs" / "options.md"
HEAD = """# Options

<!-- Written by tools/reference.py. Change the declarations in verbs/ instead. -->

Each verb has the same options as a function, a command, a recipe step and an operator. Lengths are in the model's
unit. The flag is the option's name with `--` before it and `-` for `_`, and the operator's property is the name itself.
*Typed as* lists the exceptions. An option that has no effect beside the others gives a warning.
"""


def page():
    parts = [
        HEAD,
        "## Reading files\n",
        "For `sm.read`, every command, a recipe's `read` and Import.\n",
        table(READING),
    ]
    for verb in VERBS.values():
        parts += [f"## {verb.name}\n", f"{verb.about.splitlines()[0]}. {ways(verb)}\n"]
        parts += [table(verb.options, verb.offered)] * bool(verb.options)
    return "\n".join(parts)


def ways(verb):
    found = [f"function `sm.{verb.name}`"]
    found += [f"command `{verb.command_name}`"] * ("command" in verb.offered)
    found += [f"recipe step `{verb.name}`"] * (verb.name in STEPS)
    found += [f"operator `{verb.name}` ({verb.title})"] * ("operator" in verb.offered)
    return f"It is the {', the '.join(found[:-1])} and the {found[-1]}."


def table(options, offered=("command", "operator")):
    rows = [("Option", "Meaning", "Value", "Default", "Typed as"), ("---",) * 5]
    for option in options:
        meaning = option.help + (f". Only with `{option.suits}`" if option.suits else "")
        rows.append((f"`{option.name}`", meaning, wanted(option.value), default(option), typed_as(option, offered)))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def wanted(value):
    if isinstance(value, values.Vector):
        return f"{value.size} numbers"
    if isinstance(value, values.Files):
        return f"{value.wanted}; elsewhere than in Python, files"
    return "names" if isinstance(value, values.Names) else value.wanted.removesuffix(" in quotes")


def default(option):
    if option.default is REQUIRED:
        return "none: it must be given"
    return option.unset or ("" if option.default in (None, ()) else f"`{option.default!r}`")


def typed_as(option, offered):
    sentences = []
    if "operator" in offered and (option.properties is not None or getattr(option.value, "exact", False)):
        names = [own.name for own in option.fields("properties")] + [f"{option.name}_exact"] * (
            option.properties is None
        )
        if names != [option.name]:
            sentences.append(f"Operator: {', '.join(f'`{name}`' for name in names) or 'none'}")
    if option.flags is not None and ("command" in offered or "operator" not in offered):
        sentences.insert(0, f"Flags: {', '.join(map(flag, option.fields('flags'))) or 'none'}")
    return ". ".join(sentences)


def flag(field):
    shown = field.value.placeholder or ""
    return (
        "`" + f"--{field.name.replace('_', '-')} {shown if isinstance(shown, str) else ' '.join(shown)}".strip() + "`"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
