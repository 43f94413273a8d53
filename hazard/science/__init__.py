"""Pure numerical methods, with no Django and no I/O. docs/conventions.md gives units and orders."""
