"""Runs each benchmark in a process of its own: all of them, or those named."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
names = sys.argv[1:] or [
    path.stem for path in sorted(HERE.glob("[a-z]*.py")) if "__main__" in path.read_text("utf-8")
]
missed = False
for name in names:
    print(f"\n{name}", flush=True)
    missed |= subprocess.call([sys.executable, "-m", f"tests.benchmarks.{name}"]) != 0
sys.exit(missed)
