"""The example that kernels are compiled on."""

import stratamesh as sm
from stratamesh.steps.raw_example import raw_example
from stratamesh.steps.warm_up import STEPS


def test_the_example_has_cells_to_merge():
    steps, model = {name: (source, call) for name, source, call in STEPS}, raw_example()
    source, merging = steps["Merging"]
    assert merging(sm, steps[source][1](sm, model)).report["moved"] > 0
