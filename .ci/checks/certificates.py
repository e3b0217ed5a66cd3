"""Every shared net gives a certificate that the plain checker accepts, with the expected counts."""

import json
import tempfile
from pathlib import Path

from common import DATA, expect, railproof


def certify(folder, expected, *model):
    name = model[0].name
    proved = railproof("prove", *model, "--certificate", folder, "--json")
    verified = railproof("verify", folder, "--json", "--against", *model)
    expect(f"{name}: verify says {verified.stdout}{verified.stderr}", verified.returncode, 0)
    proof, found = json.loads(proved.stdout), json.loads(verified.stdout)
    for key in ("verdict", "states", "transitions", "deadlocks", "depth"):
        expect(f"{name}: {key}", found[key], expected.get(key, proof[key]))
    size = (folder / "states.bin").stat().st_size
    expect(f"{name}: {size} bytes are at most 8 a state", size <= 8 + 8 * found["states"], True)
    traces = list(folder.glob("traces/*.trace"))
    failing = [own for own in proof["properties"] if own["result"] == "fails" and "trace" in own]
    expect(f"{name}: trace files", len(traces), len(failing))
    for trace in traces:
        replayed = json.loads(railproof("replay", trace, "--json").stdout)
        expect(f"{name}: {trace.name} replays", replayed["still_happens"], True)


with tempfile.TemporaryDirectory() as work:
    folder = Path(work, "proof")
    cases = sorted((DATA / "nets/cases").glob("*.fpn"))
    expect("there are cases", len(cases) > 0, True)
    for nets in cases:
        expected = json.loads(nets.with_suffix(".json").read_text())
        certify(folder, expected, nets, nets.with_suffix(".props"))
    junction = DATA / "nets/double-junction"
    for line in (junction / "expected.jsonl").read_text().splitlines():
        expected = json.loads(line)
        certify(folder, expected, junction / expected["nets"], junction / expected["properties"])
