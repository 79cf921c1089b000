"""Real bpy, with the add-on registered and an empty scene for each test."""

import bpy
import pytest

import stratamesh


@pytest.fixture(autouse=True)
def empty_scene():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    stratamesh.register()


@pytest.fixture(scope="session")
def example():
    from stratamesh.steps.example import example_model

    return example_model()
