"""The pages and the map tiles."""
