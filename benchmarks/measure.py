"""What the benchmarks share."""

from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
