"""What the checks against the shared data have in common."""

import os
import subprocess
from pathlib import Path

RAILPROOF = os.path.abspath(os.environ.get("RAILPROOF", "target/release/railproof"))
DATA = Path(os.environ.get("DATA", "../shared/data")).resolve()


def railproof(*args):
    return subprocess.run([RAILPROOF, *map(str, args)], capture_output=True, text=True)


def expect(what, got, wanted):
    if got != wanted:
        raise SystemExit(f"{what}: got {got!r}, wanted {wanted!r}")
