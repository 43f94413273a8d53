"""Pure numerical methods, with no Django and no I/O. docs/architecture.md has the conventions."""
