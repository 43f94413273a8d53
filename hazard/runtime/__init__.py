"""Plumbing that knows no earthquake: locks, packing, queueing, sweeps, HTTP, bulk SQL and request limits."""
