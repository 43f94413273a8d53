"""Stations and their observations, the events they open, and the reports made of them."""
