"""Derives the files in fixtures/ from public packages. See fixtures/README.md."""
