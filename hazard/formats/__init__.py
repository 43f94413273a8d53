"""Readers that turn bytes into plain records. They know no Django."""
