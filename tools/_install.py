"""Installs a lock file into the virtual environment that runs this. `./run` calls it.

uv is several times faster than pip, but does not read pip's configuration. So it is used only where every
setting of pip's can be passed on to it, and pip takes over if it fails.
"""

import ast
import os
import subprocess
import sys

_UV = "uv==0.13.15"
_PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
_UV_OPTIONS = {  # each takes one value for every word of the setting
    "index-url": "--index-url",
    "extra-index-url": "--extra-index-url",
    "find-links": "--find-links",
    "constraint": "--constraint",
    "trusted-host": "--allow-insecure-host",
}
_UV_VARIABLES = {"cert": "SSL_CERT_FILE", "timeout": "UV_HTTP_TIMEOUT", "default-timeout": "UV_HTTP_TIMEOUT"}
_HARMLESS = {
    "break-system-packages", "cache-dir", "disable-pip-version-check", "no-cache-dir", "no-input",
    "progress-bar", "require-virtualenv", "retries", "root-user-action",
}  # fmt: skip
_SECTIONS = ("global", "install", ":env:")  # a later one overrides


def uv_configuration(pip_config_list: str) -> tuple[list[str], dict[str, str]] | None:
    """Options and environment variables, or None if pip has a setting that uv would miss."""
    lines = [line.partition("=") for line in pip_config_list.splitlines()]
    settings = {
        key.removeprefix(f"{section}."): ast.literal_eval(value)
        for section in _SECTIONS
        for key, _, value in lines
        if key.startswith(f"{section}.")
    }
    if settings.keys() - _UV_OPTIONS.keys() - _UV_VARIABLES.keys() - _HARMLESS:
        return None
    options = [f"{own}={word}" for key, own in _UV_OPTIONS.items() for word in settings.get(key, "").split()]
    return options, {own: settings[key] for key, own in _UV_VARIABLES.items() if key in settings}


def _install_with_uv(arguments: list[str]) -> bool:
    listing = subprocess.run([*_PIP, "config", "list"], capture_output=True, text=True)
    configuration = None if listing.returncode else uv_configuration(listing.stdout)
    if not configuration or subprocess.run([*_PIP, "install", _UV], capture_output=True).returncode:
        return False
    options, variables = configuration
    # Like pip, it looks in every index, and trusts the system's certificates.
    command = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--no-config", "--system-certs"]
    command += [f"--python={sys.executable}", "--index-strategy=unsafe-best-match", *options, *arguments]
    if failed := subprocess.run(command, env=os.environ | variables).returncode:
        print("uv failed, so pip is used.", file=sys.stderr)
    return not failed


if __name__ == "__main__":
    _arguments = ["--no-deps", *sys.argv[1:]]  # a lock file is complete
    if not _install_with_uv(_arguments):
        sys.exit(subprocess.run([*_PIP, "install", "--quiet", "--no-compile", *_arguments]).returncode)
