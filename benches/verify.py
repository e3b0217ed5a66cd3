"""Times `verify` against `prove` on the three-train junction. Usage: python3 benches/verify.py [RUNS]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
RAILPROOF = os.environ.get("RAILPROOF", str(PROJECT / "target/release/railproof"))
VERIFY = os.environ.get("RAILPROOF_VERIFY", f"{RAILPROOF}-verify")
JUNCTION = Path(os.environ.get("DATA", PROJECT.parent / "shared/data")) / "nets/double-junction"


def timed(*command: str | Path) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of user and system time, and the peak in MiB."""
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else 3
    prove: list[str | Path] = [RAILPROOF, "prove", JUNCTION / "junction.fpn", JUNCTION / "three-trains.props"]
    with tempfile.TemporaryDirectory() as proof:
        timed(*prove, "--certificate", proof)
        rounds = [(timed(*prove), timed(VERIFY, proof)) for _ in range(runs)]
    proving, verifying = ([min(figures) for figures in zip(*side)] for side in zip(*rounds))
    print("| | time | processor time | peak |\n|---|---|---|---|")
    for name, (wall, processor, peak) in (("`prove`", proving), ("`verify`", verifying)):
        print(f"| {name} | {wall:.2f} s | {processor:.2f} s | {peak:.0f} MiB |")
    print("| ratio |", " | ".join(f"{slow / fast:.1f}" for slow, fast in zip(verifying, proving)), "|")


main()
