"""The product's settings, in a throwaway home with private servers. The tests never touch an installation."""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    if _name in ("DATABASE_URL", "CELERY_BROKER_URL") or _name.startswith(
        ("JRISQ_TRIGGER", "JRISQ_QUIET", "JRISQ_COAST", "JRISQ_REACH")
    ):
        del os.environ[_name]
os.environ["JRISQ_HOME"] = tempfile.mkdtemp(prefix="jrisq-tests-")
atexit.register(shutil.rmtree, os.environ["JRISQ_HOME"], ignore_errors=True)

from jrisq.settings import *  # noqa: E402, F403
