"""The only bridge to Blender's data. docs/stored-format.md describes what is stored.

`reading.read_model` and `writing.add_model` are the way in and out. The modules that `register`
needs (records, members, settings, jobs, freshness, coloring, viewport) import no NumPy.
"""
