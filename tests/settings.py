"""The product's settings, in a throwaway home with private servers. The tests never touch an installation."""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    if _name in ("DATABASE_URL", "CELERY_BROKER_URL") or _name.startswith(
        (
            "JRISQ_TRIGGER",
            "JRISQ_QUIET",
            "JRISQ_COAST",
            "JRISQ_REACH",
            "JRISQ_SMTP",
            "JRISQ_SITE",
            "JRISQ_MAIL",
            "JRISQ_SURVEY",
            "JRISQ_DMDATA",
            "JRISQ_P2PQUAKE",
            "JRISQ_PUSH",
            "JRISQ_ENV_FILE",
            "JRISQ_SIGN",
            "JRISQ_SOURCES",
            "JRISQ_CHANNEL",
            "JRISQ_LINE",
        )
    ):
        del os.environ[_name]
if "JRISQ_TEST_HOME" not in os.environ:  # parallel test processes inherit it
    os.environ["JRISQ_TEST_HOME"] = tempfile.mkdtemp(prefix="jrisq-tests-")
    atexit.register(shutil.rmtree, os.environ["JRISQ_TEST_HOME"], ignore_errors=True)
os.environ["JRISQ_HOME"] = os.environ["JRISQ_TEST_HOME"]
os.environ["LANGUAGE"] = "en"  # for the commands that the tests start, whatever the developer reads
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the `jrisq` command does

from jrisq.settings import *  # noqa: E402, F403

# Or every test's client would index all the static files first. The system tests run with the index.
WHITENOISE_AUTOREFRESH = True
