import re
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np


def timed_s(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def spread(seconds: list[float]) -> str:
    return "median {:.3f} s, 95th percentile {:.3f} s".format(*np.percentile(seconds, [50, 95]))


def slowing(seconds: list[float], usual_s: list[float]) -> str:
    ratios = np.percentile(seconds, [50, 95]) / np.percentile(usual_s, [50, 95])
    return "{:.2f} x at the median, and {:.2f} x at the 95th percentile".format(*ratios)


def memory_mb(pid: int, file: str, field: str) -> float:
    text = Path(f"/proc/{pid}/{file}").read_text()
    return int(re.findall(rf"^{field}:\s+(\d+) kB", text, re.MULTILINE)[0]) / 1000
