"""Plumbing that knows no earthquake: locks, packing, queueing, HTTP, SQL in bulk, and limits on requests."""
