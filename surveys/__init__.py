"""Questionnaires: what people felt and saw, and its aggregates."""
