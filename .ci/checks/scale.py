"""On large nets: memory stays under its limit, and a cluster gives what one process gives."""

import json
import tempfile
from pathlib import Path

from common import DATA, expect, loopback_hosts, measured, railproof

BENCH = DATA / "mcc/bench"

for megabytes in (40, 150):
    for scan in ("horizontal", "vertical"):
        what = f"DES-PT-01a, {scan}, in {megabytes} MB"
        code, output, peak = measured("prove", BENCH / "DES-PT-01a/model.pnml", "--json", "--scan", scan, "--max-memory", f"{megabytes}M")()
        expect(what, (code, json.loads(output)["stop"]), (3, "memory_limit"))
        expect(f"{what}: a peak of {peak} bytes is within the limit", peak <= megabytes << 20, True)

with tempfile.TemporaryDirectory() as name:
    folder, net = Path(name), BENCH / "Railroad-PT-010/model.pnml"
    alone = json.loads(railproof("prove", net, "--json", "--certificate", folder / "1").stdout)
    for ranks in (2, 3):
        hosts, certificate = loopback_hosts(folder / "hosts", ranks), folder / str(ranks)
        waits = [measured("prove", net, "--json", "--cluster", hosts, "--rank", rank, "--certificate", certificate) for rank in range(ranks)]
        results = [wait() for wait in waits]
        expect(f"{ranks} processes: exit codes", [code for code, _, _ in results], [0] * ranks)
        for key in ("verdict", "states", "transitions", "deadlocks", "depth", "never_fired"):
            expect(f"{ranks} processes: {key}", json.loads(results[0][1])[key], alone[key])
        expect(f"{ranks} processes: the same tree", (certificate / "states.bin").read_bytes() == (folder / "1/states.bin").read_bytes(), True)
    expect("verify accepts the cluster's certificate", railproof("verify", certificate).returncode, 0)
