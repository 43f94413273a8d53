"""A small installation that a release fills and backs up, and what that release answers from it."""
