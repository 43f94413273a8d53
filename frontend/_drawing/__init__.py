"""Reports as images, and the base map under them."""
