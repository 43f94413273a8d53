"""A WSGI application with no database, for trying the web worker in a real gunicorn."""

import threading

from gunicorn.http.errors import ParseException

_released = threading.Event()


def application(environ, start_response):
    """It echoes the body. With ?hold it begins its answer, and keeps its thread until a ?release."""
    try:
        status, body = "200 OK", environ["wsgi.input"].read()
    except (OSError, ParseException):
        status, body = "400 Bad Request", b""
    if environ["QUERY_STRING"] == "release":
        _released.set()
    start_response(status, [])
    if environ["QUERY_STRING"] == "hold":
        yield b"held"
        _released.wait()
    yield body
