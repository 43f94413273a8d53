"""Maintainers' scripts. They are not installed with the product."""
