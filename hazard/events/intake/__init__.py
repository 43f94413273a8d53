"""Takes batches in, groups their readings into events, and asks for a report whenever an event changes."""
