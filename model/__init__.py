"""The surface model, its topology and its validity."""
