"""Edits that keep a model sealed (Caumon et al. 2004).

brush, fit, realisations   the verbs that displace a surface, each by a `Pull` of its own
stride                     carries a pull out, and checks the whole model after each stride
search                     finds how much of a field fits
grip                       poses one zone: `window`, `roles`, `guides` and `sliding` prepare it
hindrances                 what stops a pose
tidy, tolerances           retriangulate after a pose
drag                       previews for the viewport
topology                   the verbs that add and remove surfaces, with `removal` and `renaming`
"""

from .brush import move
from .fit import fit_to_points
from .realisations import perturb, perturbed_volumes
from .topology import add_surface, remove_surface, reseal

__all__ = ["add_surface", "fit_to_points", "move", "perturb", "perturbed_volumes", "remove_surface", "reseal"]
