"""The Japanese catalogue, and the date formats of both languages."""
