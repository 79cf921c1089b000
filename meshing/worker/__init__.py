"""Processes that do long work for Blender or the command line. They know nothing of what the work is."""
