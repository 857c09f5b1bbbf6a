"""Hold the libraries to a project's limits."""

import ctypes
import os
import platform
from pathlib import Path
from typing import Any

import duckdb

from regiopop.config.settings import Limits

# The same as in profiles.yml: DuckDB 1.x clients cannot open a file in the default format of 2.0.
STORAGE = "v1.2.0"
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# The numbers of two options in glibc's malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def limit_threads(limits: Limits) -> None:
    """Before Polars and NumPy are imported, which is when they read these."""
    # The matrices are small, and BLAS's idle threads spin while DuckDB and Polars need the cores.
    os.environ.update(ONE_THREAD)
    if limits.threads:
        os.environ["POLARS_MAX_THREADS"] = str(limits.threads)


def keep_freed_memory() -> None:
    """glibc and Polars hand each large array back to the system and fault it in again, which takes
    a tenth of a large build. This is for the command line, since it changes the whole process."""
    # Polars reads this as it is imported.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "oversize_threshold:0,dirty_decay_ms:2000")
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_TRIM_THRESHOLD, 200_000_000)
        libc.mallopt(_MMAP_THRESHOLD, 32_000_000)


def connect(path: Path, limits: Limits) -> duckdb.DuckDBPyConnection:
    """With the options of profiles.yml, so that dbt can open the file at the same time."""
    options: dict[str, Any] = {
        "storage_compatibility_version": STORAGE,
        "autoinstall_known_extensions": False,
        "memory_limit": limits.memory,
    }
    connection = duckdb.connect(path, config=options)
    return connection.execute(f"set threads = {limits.threads}") if limits.threads else connection
