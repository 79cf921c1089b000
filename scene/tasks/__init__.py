"""The long work of the operators, which runs in the worker process. So nothing here knows of Blender.

A task is a function of plain data that takes `progress` last. An operator's `prepare` binds the data with
`functools.partial`. Modules that operators import at their top load NumPy only within their functions.
"""
