"""One file a user action: read the scene, call one step, write the result.

Each module lists its `CLASSES`. Steps and NumPy are imported inside methods, so that enabling the add-on is quick.
"""
