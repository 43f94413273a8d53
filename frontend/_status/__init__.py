"""How the system is doing, for /healthz, the status page and Prometheus."""
