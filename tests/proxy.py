"""deploy/nginx.conf on loopback, with only its paths, ports and host name changed."""

import os
import shutil
import ssl
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from .running import CHECKOUT, free_port, wait_for

_MAIN = """
daemon off; pid {folder}/pid; error_log {folder}/error.log; {user}
worker_processes 2; worker_rlimit_nofile 16384; events {{ worker_connections 8192; }}
http {{ access_log off; {temporary} include {folder}/site.conf; }}
"""


class Proxy:
    def __init__(self):
        self.port = free_port()
        self.address = f"https://localhost:{self.port}"

    @contextmanager
    def running(self, upstream_address, cache=None, changes=()):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            self.cache, self.log = cache or folder / "cache", folder / "error.log"
            self._certify(folder)
            site = (CHECKOUT / "deploy" / "nginx.conf").read_text()
            for documented, own in (
                ("/var/cache/jrisq-nginx", self.cache),
                ("/etc/ssl/jrisq", folder),
                ("quake.example.org", "localhost"),
                ("127.0.0.1:8000", upstream_address.removeprefix("http://")),
                ("listen 80;", f"listen 127.0.0.1:{free_port()};"),
                ("listen 443 ", f"listen 127.0.0.1:{self.port} "),
                *changes,
            ):
                assert documented in site, documented
                site = site.replace(documented, str(own))
            (folder / "site.conf").write_text(site)
            kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
            user = "" if os.geteuid() else "user root;"
            (folder / "nginx.conf").write_text(_MAIN.format(folder=folder, temporary=temporary, user=user))
            program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin:{sys.prefix}/bin")
            assert program, "nginx is not installed: apt-get install nginx"
            with subprocess.Popen([program, "-e", self.log, "-c", folder / "nginx.conf"]) as nginx:
                try:
                    wait_for(lambda: nginx.poll() is not None or (folder / "pid").exists())
                    assert nginx.poll() is None, self.log.read_text()
                    self.pid = nginx.pid
                    yield self
                finally:
                    nginx.terminate()

    def _certify(self, folder):
        self.certificate = folder / "fullchain.pem"
        subprocess.run(
            [
                "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1",
                "-nodes", "-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost",
                "-keyout", folder / "privkey.pem", "-out", self.certificate,
            ],
            check=True,
            capture_output=True,
        )  # fmt: skip
        self.trust = ssl.create_default_context(cafile=self.certificate)
