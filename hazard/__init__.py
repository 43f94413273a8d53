"""The estimation system: science, file formats, and the Django apps built on them."""

import sys

from ._moved import MovedModules as _MovedModules

sys.meta_path.insert(0, _MovedModules())
