"""Logic in other people's styles is proved with no hint, and each seeded fault is found."""

import subprocess
import sys
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

STYLES = Path(__file__).resolve().parents[2] / "benches" / "styles.py"
RELAY = DATA.parent / "tools" / "relay.py"


def proves(code: int, script: Path, *words: str, options: tuple[str, ...] = ()) -> None:
    with tempfile.TemporaryDirectory() as folder:
        station, proof = Path(folder, "station"), Path(folder, "proof")
        subprocess.run([sys.executable, "-B", script, *words, station, *options], check=True)
        ran = railproof("prove", station, "--trains", "any", "--max-time", "60", "--certificate", proof)
        expect(f"{script.name} {words} {options}: {ran.stdout[:200]}", ran.returncode, code)
        expect("its certificate", railproof("verify", proof).returncode, 0)


for style in ("elements", "holders"):
    for shape in (("chain", "3"), ("crossovers", "2"), ("ladder", "4")):
        proves(0, STYLES, style, *shape)
    for fault in ("track", "detection", "approach", "early"):
        proves(1, STYLES, style, "chain", "3", options=("--fault", fault))
proves(0, RELAY, "4", options=("--bare",))
for fault in ("opposing", "track", "detection", "approach", "early", "crossed"):
    proves(1, RELAY, "4", options=("--fault", fault))
print("three styles of logic are proved, and their faults are found")
