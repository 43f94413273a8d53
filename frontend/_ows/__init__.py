"""The OGC services at /ows: WMS 1.3.0 and a read-only WFS 2.0."""
