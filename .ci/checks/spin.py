"""SPIN, run on exported models, finds the expected states and the seeded faults."""

import json
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import DATA, expect, railproof, some


def spin(*model):
    """Gives the states, the transitions and the name of the assertion that failed, if one did."""
    with tempfile.TemporaryDirectory() as folder:
        exported = railproof("export", *model, "--to", "promela", "-o", Path(folder, "m.pml"))
        expect(f"export of {model[0]}: {exported.stderr}", exported.returncode, 0)
        commands = "spin -a m.pml && cc -O0 -w -DSAFETY -DNOREDUCE -DVECTORSZ=4096 -o pan pan.c"
        ran = subprocess.run(
            f"{commands} && ./pan -n -w20 -m2000000", shell=True, cwd=folder, capture_output=True, text=True
        )
    counts = re.search(r"(\d+) states, stored.*?(\d+) transitions", ran.stdout, re.S)
    if not counts or "too small" in ran.stdout:
        raise SystemExit(f"SPIN on {model[0]}:\n{ran.stdout}{ran.stderr}")
    failed = re.search(r"assertion violated (?:holds\d+_)?(\w+)", ran.stdout)
    expect(f"SPIN's errors on {model[0]}", "errors: 0" in ran.stdout, not failed)
    return int(counts[1]), int(counts[2]), failed and failed[1]


def functional(nets, properties, wanted):
    states, transitions, failed = spin(nets, properties)
    if wanted["verdict"] == "unsafe":
        # Depth first, SPIN may meet another accident than the nearest.
        expect(f"{nets.name} fails a property", failed not in (None, "confirmed"), True)
    else:
        got = (states, transitions - 2, failed)
        expect(nets.name, got, (wanted["states"], wanted["transitions"], None))


def place_transition(path, states, transitions):
    expect(path.name, spin(path), (states, transitions + 1, None))


jobs = []
junction = DATA / "nets/double-junction"
for line in (junction / "expected.jsonl").read_text().splitlines():
    case = json.loads(line)
    if case["properties"] == "one-train.props" or case["nets"] == "wrong-point.fpn":
        jobs.append((functional, junction / case["nets"], junction / case["properties"], case))
for path in some("cases", sorted((DATA / "nets/cases").glob("*.json"))):
    case = json.loads(path.read_text())
    if case["verdict"] != "inconclusive":
        jobs.append((functional, path.with_suffix(".fpn"), path.with_suffix(".props"), case))
for line in (DATA / "pnml/expected.tsv").read_text().splitlines():
    name, outcome, _, _, states, edges = line.split("\t")[:6]
    if outcome == "explore" and re.search("capacity|inhibitor", name):
        jobs.append((place_transition, DATA / "pnml" / name, int(states), int(edges)))

with ThreadPoolExecutor(2) as pool:
    list(pool.map(lambda job: job[0](*job[1:]), jobs))
print(f"SPIN agrees on {len(jobs)} models")
