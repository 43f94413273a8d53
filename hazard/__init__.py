"""The estimation system: science, file formats, and the Django apps built on them."""
