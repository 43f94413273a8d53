"""What the tests of the GIS services and files share: a small earthquake, a socket, and GDAL's programs."""

import csv
import io
import subprocess
import threading
from contextlib import contextmanager
from wsgiref.simple_server import WSGIRequestHandler, make_server

from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connections

from hazard.science import mesh
from tests.cast import KUMAMOTO, shock

DISCLAIMER = "not from NIED or JMA"
SAPPORO = (43.06, 141.35)  # far out of the stations' reach


def small_quake(**options):
    """About 20,000 cells, from class 5- to 7."""
    return shock(KUMAMOTO, 6.7, count=8, **options)


def cell_at(api, event_id, lat, lon):
    return api.get(f"events/{event_id}/reports/1/cells/{mesh.code_of(mesh.row_of(lat), mesh.col_of(lon))}/")


def gdal(*arguments):
    """A warning fails the test too."""
    result = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def ogr_rows(source, *arguments):
    return list(csv.DictReader(io.StringIO(gdal("ogr2ogr", "-f", "CSV", "/vsistdout/", source, *arguments))))


@contextmanager
def served():
    """On loopback, inside the test's transaction. live_server would empty the database afterwards."""
    connection, asked = connections["default"], []

    class Handler(WSGIRequestHandler):
        def log_message(self, *arguments):
            asked.append(self.path)

    def serve():
        connections["default"] = connection
        server.serve_forever(0.01)

    def application(environ, start_response):
        for signal in (request_started, request_finished):  # Django's test client connects them again
            signal.disconnect(close_old_connections)
        return handler(environ, start_response)

    handler = WSGIHandler()
    connection.inc_thread_sharing()
    with make_server("127.0.0.1", 0, application, handler_class=Handler) as server:
        threading.Thread(target=serve).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/ows", asked
        finally:
            server.shutdown()
            connection.dec_thread_sharing()
            for signal in (request_started, request_finished):
                signal.connect(close_old_connections)
