"""Put compiled kernels into a copy of the package, as `tools/build_zips.py` does for a zip."""

import shutil
from importlib import metadata

from ...kernels import cache_folder
from ...meshing.progress import silent
from .compiling import WarmUp


def ship_kernels() -> None:
    """Compile for any processor of this kind, and copy the machine code from the cache to `kernels/compiled`."""
    from ...kernels.cache import portable_ending

    WarmUp(portable=True).finish(silent)
    numba = metadata.version("numba")
    for name in cache_folder.folder_names(numba):
        for path in (cache_folder.cache_root() / name).glob(f"*-{portable_ending()}.nbc"):
            (cache_folder.SHIPPED / name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, cache_folder.SHIPPED / name / path.name)
    (cache_folder.SHIPPED / cache_folder.stamp_name(numba)).touch()
