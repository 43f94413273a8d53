"""Speed and size, measured in one run. docs/method/performance.md has the method and the current figures."""

import logging
import os
import warnings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the `jrisq` command does, before NumPy is imported

# The stand-in relay takes a login with no TLS, and would say so at every connection.
warnings.filterwarnings("ignore", "Requiring AUTH while not requiring TLS")
logging.getLogger("mail.log").setLevel(logging.ERROR)
