"""Follows the live sources of JMA's telegrams: one module for each in `_sources`, around one follower."""
