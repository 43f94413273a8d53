"""The Django project: settings, processes and the `jrisq` command."""
