"""What the tests send to Dask's workers, which import it by this name."""

import os
import time


def act(what):
    if what == "die":
        os._exit(9)
    if what == "raise":
        raise ZeroDivisionError("a bug")
    time.sleep(0.2)  # so that it is at work when another dies
    return what
