"""Follows JMA's Atom feed."""
