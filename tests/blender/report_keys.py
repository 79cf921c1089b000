"""The keys of every step's report, as facts for `interface.py`."""

from step_runs import raw, reports

import stratamesh as sm

# These map the names of surfaces or regions to values, or hold reports that are listed under their own steps.
NOT_ENTERED = ("ages", "kinds", "guessed", "face_groups", "prism_pct", "region_sites", "called", "attempts")


def paths(value, path=""):
    """As "closed[].width", for the key "width" of the entries of the list "closed"."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield (own := f"{path}.{key}" if path else key)
            if key not in NOT_ENTERED:
                yield from paths(inner, own)
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, f"{path}[]")


def report_keys():
    measures = [("check", sm.check(raw()).as_dict()), ("quality", sm.quality(raw()).as_dict())]
    for name, report in [*reports(), *measures]:
        yield from (f"report of {name} has {path}" for path in paths(dict(report)))
