"""Stations, their readings and telegrams: how they are placed and stored, and which of them stand."""
