"""A program that calls pyogrio's `write` with each set of arguments on its standard input.

pyogrio holds the interpreter's lock while it writes, which in a web process stalled pages for seconds.
It also loads a second GDAL. So it runs here, apart, and nothing imports this module.
"""

import os
import pickle
import sys
from io import BufferedReader
from typing import cast

from pyogrio.raw import write

_NICENESS = 5  # reports come first

if __name__ == "__main__":
    os.nice(_NICENESS)
    calls = cast(BufferedReader, sys.stdin.buffer)
    while calls.peek(1):
        write(**pickle.load(calls))
