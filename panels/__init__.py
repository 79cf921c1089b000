"""The sidebar and the menus, one file a panel. Each module lists its `CLASSES`."""
