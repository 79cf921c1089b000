"""What an error of `seal` says of its likely cause."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...meshing.guessing import listed_guesses
from ...model.errors import InvalidModelError, OptionError
from ...model.model import Model

_NAMED = 3  # guesses in one message; the report has them all


@contextmanager
def naming_guesses(model: Model) -> Iterator[None]:
    """Add to an error the guessed kinds of the surfaces that it names, and of a domain that may be none."""
    try:
        yield
    except (InvalidModelError, OptionError) as error:
        text = str(error)
        guesses = [
            f"{own['surface']!r} was taken for {'an' if own['kind'] == 'unconformity' else 'a'} {own['kind']}, "
            f"since {own['why']}"
            for own in listed_guesses(model)
            if repr(own["surface"]) in text or (own["kind"] == "boundary" and "domain" in text)
        ]
        if guesses:
            error.args = (f"{text.rstrip('.')}. {'; '.join(guesses[:_NAMED])}. If that is wrong, give the kind",)
        raise
