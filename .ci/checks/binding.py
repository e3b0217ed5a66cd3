"""Relay logic under other names, with one polarity turned, is proved through a binding alone."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

FAULTS = ["opposing", "track", "detection", "approach", "early", "crossed"]
BINDING = """binding 1
section {section} free: TC_{section} = clear
section M1 occupied: TC_M1 = clear
signal {signal} proceed: G_{signal} = green
point P{end} called reverse: WM_{end} = minus
point P{end} detected normal: KR_{end} = plus
point P{end} detected reverse: KR_{end} = minus
signal {signal} release: {signal}.time
"""
VALUES = {"free": "clear", "occupied": "shunted", "open": "green", "closed": "red", "normal": "plus", "reverse": "minus"}


def renamed(nets: str) -> str:
    for old, new in VALUES.items():
        nets = re.sub(rf"\b{old}\b", new, nets)
    alone = r"(?<![\w.]){}(?![\w.])"
    nets = re.sub(alone.format(r"P([WE]1)\.detected"), r"KR_\1", nets)
    nets = re.sub(alone.format(r"P([WE]1)"), r"WM_\1", nets)
    nets = re.sub(alone.format(r"([HML][WE]1)"), r"G_\1", nets)
    nets = re.sub(alone.format(r"([BMLWE][01])"), r"TC_\1", nets)
    turned = {"clear": "shunted", "shunted": "clear"}
    return re.sub(r"TC_M1 = (clear|shunted)", lambda found: f"TC_M1 = {turned[found[1]]}", nets)


def exit_codes(*fault: str) -> list[int]:
    with tempfile.TemporaryDirectory() as folder:
        tool = DATA.parent / "tools" / "relay.py"
        subprocess.run([sys.executable, tool, "1", folder, "--bind", "io", *fault], check=True)
        nets = Path(folder, "relays.fpn")
        nets.write_text(renamed(nets.read_text()))
        expect("without its binding", railproof("prove", folder).returncode, 2)
        Path(folder, "binding.txt").write_text(BINDING)
        return [railproof("prove", folder, "--trains", trains).returncode for trains in ("2", "any")]


expect("the sound logic", exit_codes(), [0, 0])
for name in FAULTS:
    expect(f"the fault {name}", exit_codes("--fault", name), [1, 1])
print(f"renamed relay logic is safe, and its {len(FAULTS)} faults are not")
