"""The tours of tools/try_window.py. Each module but `hands` has `STEPS`."""
