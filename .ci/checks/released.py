"""All that a release wrote still opens: certificates verify, and checkpoints resume."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from common import DATA, RAILPROOF, expect, railproof

VERIFY = os.environ.get("RAILPROOF_VERIFY", f"{RAILPROOF}-verify")
RELEASED = DATA / "released"
INPUTS = RELEASED / "inputs"
COUNTS = ("verdict", "states", "transitions", "deadlocks", "depth")

# Each checkpoint with its inputs, and the certificate of a whole run of the same nets.
CHECKPOINTS = {
    "nets-checkpoint": ([INPUTS / "level-crossing.fpn", INPUTS / "level-crossing.props"], "nets"),
    "station-checkpoint": ([INPUTS / "passing-loop"], "station-safe"),
}


def counts(result: dict[str, Any]) -> list[Any]:
    return [result[key] for key in COUNTS]


def claims(certificate: Path) -> Any:
    return json.loads((certificate / "certificate.json").read_text())


def verify(certificate: Path) -> Any:
    """Only a station's nets may have been superseded, which gives exit code 4."""
    ran = subprocess.run([VERIFY, certificate, "--json"], capture_output=True, text=True, check=False)
    found, claimed, name = json.loads(ran.stdout), claims(certificate), certificate.name
    expect(f"{name}: faults", found.get("faults", found), [])
    expect(f"{name}: kernel and reports", [found["kernel"], found["reports"]], ["confirmed"] * 2)
    is_due = found["new_proof_due"] and claimed["scope"]["station"] is not None
    expect(f"{name}: exit code", ran.returncode, 4 if is_due else 0)
    expect(f"{name}: counts", counts(found), counts(claimed))
    expect(f"{name}: postulates", found["postulates"], claimed["postulates"])
    return found


def look_into(certificate: Path, work: Path) -> None:
    name = certificate.name
    part = [word for own in claims(certificate).get("parts", [])[:1] for word in ("--part", own["name"])]
    expect(f"{name}: tree", railproof("tree", certificate, *part).returncode, 0)
    expect(f"{name}: report", railproof("report", certificate, "-o", work / f"{name}-reports").returncode, 0)
    for trace in certificate.glob("traces/*.trace"):
        replayed = json.loads(railproof("replay", trace, "--json").stdout)
        expect(f"{name}: {trace.name} replays", replayed["still_happens"], True)


def resume(checkpoint: Path, work: Path) -> None:
    """In two runs, so that the second reads what this release saved of the released nets."""
    name = checkpoint.name
    model, whole = CHECKPOINTS[name]
    wanted, proof = claims(RELEASED / whole), work / f"{name}-proof"
    command = ["prove", *model, "--checkpoint", shutil.copytree(checkpoint, work / name), "--resume", "--json"]
    first = railproof(*command, "--max-states", wanted["states"] - 1)
    expect(f"{name}: {first.stderr}", (first.returncode, "resuming from" in first.stderr), (3, True))
    resumed = json.loads(railproof(*command, "--certificate", proof).stdout)
    expect(f"{name}: counts", counts(resumed), counts(wanted))
    expect(f"{name}: tree", claims(proof)["files"]["states.bin"], wanted["files"]["states.bin"])
    expect(f"{name}: a new proof is due", resumed.get("new_proof_due", False), verify(proof)["new_proof_due"])


def main() -> None:
    certificates = [manifest.parent for manifest in sorted(RELEASED.glob("*/certificate.json"))]
    checkpoints = [file.parent for file in sorted(RELEASED.glob("*/checkpoint.bin"))]
    expect("what is released", sorted([*certificates, *checkpoints, INPUTS]), sorted(RELEASED.glob("*/")))
    expect("there are certificates and checkpoints", bool(certificates and checkpoints), True)
    with tempfile.TemporaryDirectory() as work:
        for certificate in certificates:
            verify(certificate)
            look_into(certificate, Path(work))
        for checkpoint in checkpoints:
            resume(checkpoint, Path(work))
    for model in sorted(INPUTS.iterdir()):
        files = [model.with_suffix(".fpn"), model] if model.suffix == ".props" else [model]
        checked = railproof("check", *files)
        expect(f"{model.name} opens: {checked.stderr}", checked.returncode in (0, 4), True)
    for trace in sorted(INPUTS.glob("*/*.trace")):
        replayed = railproof("replay", trace, trace.parent)
        expect(f"{trace.name} opens: {replayed.stderr}", replayed.returncode != 2, True)


main()
