"""A path in place of a model is the first slip of most scripts."""

import inspect
from pathlib import Path

import pytest

import stratamesh as sm

TAKE_PATHS = {"read", "read_model", "read_survey", "run_recipe", "register", "unregister"}
VERBS = [name for name in sm.__all__ if name not in TAKE_PATHS and inspect.isfunction(getattr(sm, name))]


@pytest.mark.parametrize("path", ["model.ml", Path("model.ml")])
@pytest.mark.parametrize("name", VERBS)
def test_every_verb_refuses_a_path_clearly(name, path):
    verb = getattr(sm, name)
    required = [each for each in inspect.signature(verb).parameters.values() if each.default is each.empty]
    with pytest.raises(sm.OptionError, match="Model|points|VolumeMesh"):
        if required[0].kind is inspect.Parameter.VAR_POSITIONAL:
            verb(path)
        else:
            verb(**{each.name: path for each in required})
