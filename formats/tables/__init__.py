"""Points and wells in tables of text."""
