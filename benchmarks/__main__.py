"""`make bench`, or `make bench ONLY="demo"`: each module here prints its own figures."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

names = [
    module.name.removeprefix("bench_")
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name.startswith("bench_")
]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(names)}.")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or names:
    print(f"\n{name}", flush=True)
    importlib.import_module(f"benchmarks.bench_{name}").main()
