"""Steps: pure functions from a model to a new one, each checking its own result."""
