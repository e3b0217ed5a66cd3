"""SPIN takes our exports of nets with very long steps, and asserts no rule."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

from common import DATA, expect, railproof


def agrees(folder: Path, *model: Path) -> None:
    proof = json.loads(railproof("prove", *model, "--json").stdout)
    exported = railproof("export", *model, "--to", "promela", "-o", folder / "m.pml")
    expect(f"export of {model[0]} ({exported.stderr})", exported.returncode, 0)
    commands = "spin -a m.pml && cc -O0 -w -DSAFETY -DNOREDUCE -DVECTORSZ=8192 -o pan pan.c && ./pan -n -w12"
    ran = subprocess.run(commands, shell=True, cwd=folder, capture_output=True, text=True, check=False)
    found = re.search(r"errors: (\d+).*?(\d+) states, stored", ran.stdout, re.DOTALL)
    got = [int(number) for number in found.groups()] if found else ran.stdout + ran.stderr
    expect(f"SPIN's errors and states on {model[0].name}", got, [0, proof["states"]])


def many_arcs(folder: Path) -> None:
    places = "".join(f"<place id='p{n}'/><arc source='t' target='p{n}'/>" for n in range(1100))
    start = "<place id='go' initialMarking='2'/><transition id='t'/><arc source='go' target='t'/>"
    (folder / "arcs.pnml").write_text(f"<net>{start}{places}</net>")
    agrees(folder, folder / "arcs.pnml")


def many_variables(folder: Path) -> None:
    names = [f"lamp{n}" for n in range(1200)]
    outputs = "".join(f"output {name} : off | lit\n" for name in names)
    actions = ", ".join(f"{name} := lit" for name in names)
    graph = f"graph G : a | b | c\n a -> b on key = down do {actions}\n b -> c on key = up\nend\n"
    (folder / "wide.fpn").write_text(f"input key : up | down\n{outputs}{graph}")
    (folder / "wide.props").write_text("functional once : never G at c\n")
    agrees(folder, folder / "wide.fpn", folder / "wide.props")


with tempfile.TemporaryDirectory() as scratch:
    rules = DATA / "faults/promela-asserts-rules"
    agrees(Path(scratch), rules / "in.fpn", rules / "in.props")
    many_arcs(Path(scratch))
    many_variables(Path(scratch))
