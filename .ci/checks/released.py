"""All that a release wrote still opens: certificates verify, and checkpoints resume."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from common import DATA, RAILPROOF, expect, railproof, some, uncrashed

VERIFY = os.environ.get("RAILPROOF_VERIFY", f"{RAILPROOF}-verify")
FIRST, SECOND = DATA / "released", DATA / "released-713fd1b"
INPUTS = FIRST / "inputs"
CROSSING = [INPUTS / "level-crossing.fpn", INPUTS / "level-crossing.props"]
COUNTS = ("verdict", "states", "transitions", "deadlocks", "depth")

LOOP = [INPUTS / "passing-loop"]

# Each checkpoint with its arguments, its edition, and the certificate of a run with the same states.
CHECKPOINTS: dict[Path, tuple[list[Any], int, Path]] = {
    FIRST / "nets-checkpoint": (CROSSING, 1, FIRST / "nets"),
    FIRST / "station-checkpoint": (LOOP, 1, FIRST / "station-safe"),
    SECOND / "station-checkpoint": (LOOP, 2, FIRST / "station-safe"),
    SECOND / "vertical-checkpoint": ([*LOOP, "--scan", "vertical"], 2, FIRST / "station-safe"),
}


def counts(result: dict[str, Any]) -> list[Any]:
    return [result[key] for key in COUNTS]


def claims(certificate: Path) -> Any:
    return json.loads((certificate / "certificate.json").read_text())


def verify(certificate: Path) -> Any:
    """Only a station's nets may have been superseded, which gives exit code 4."""
    signers = certificate.with_suffix(".allowed_signers")
    command = [VERIFY, str(certificate), "--json", *(["--signers", str(signers)] if signers.exists() else [])]
    ran = uncrashed(subprocess.run(command, capture_output=True, text=True, check=False))
    found, claimed, name = json.loads(ran.stdout), claims(certificate), certificate.name
    expect(f"{name}: faults", found.get("faults", found), [])
    expect(f"{name}: kernel and reports", [found["kernel"], found["reports"]], ["confirmed"] * 2)
    is_due = found["new_proof_due"] and claimed["scope"]["station"] is not None
    expect(f"{name}: exit code", ran.returncode, 4 if is_due else 0)
    vouched = {file.partition("/")[0] for file in found["vouched"]}
    expect(f"{name}: what is vouched for", vouched, {"generated" if is_due else "inputs"})
    expect(f"{name}: signatures", len(found["signatures"]), int(signers.exists()))
    expect(f"{name}: counts", counts(found), counts(claimed))
    expect(f"{name}: postulates", found["postulates"], claimed["postulates"])
    return found


def look_into(certificate: Path, work: Path) -> None:
    name = certificate.name
    part = [word for own in claims(certificate).get("parts", [])[:1] for word in ("--part", own["name"])]
    has_tree = (certificate / "states.bin").exists()
    expect(f"{name}: tree", railproof("tree", certificate, *part).returncode, 0 if has_tree else 2)
    expect(f"{name}: report", railproof("report", certificate, "-o", work / f"{name}-reports").returncode, 0)
    for trace in (certificate / file for file in claims(certificate)["files"] if file.endswith(".trace")):
        replayed = json.loads(railproof("replay", trace, "--json").stdout)
        expect(f"{name}: {trace.name} replays", replayed["still_happens"], True)


def resume(checkpoint: Path, work: Path) -> None:
    """In two runs, so that the second reads what this release saved of the released nets."""
    name = checkpoint.name
    model, edition, whole = CHECKPOINTS[checkpoint]
    wanted, proof = claims(whole), work / f"{name}-proof"
    command = ["prove", *model, "--checkpoint", shutil.copytree(checkpoint, work / name), "--resume", "--json"]
    first = railproof(*command, "--max-states", wanted["states"] - 1)
    expect(f"{name}: {first.stderr}", (first.returncode, "resuming from" in first.stderr), (3, True))
    resumed = json.loads(railproof(*command, "--certificate", proof).stdout)
    expect(f"{name}: counts", counts(resumed), counts(wanted))
    expect(f"{name}: tree", claims(proof)["files"]["states.bin"], wanted["files"]["states.bin"])
    expect(f"{name}: a new proof is due", resumed.get("new_proof_due", False), verify(proof)["new_proof_due"])
    if resumed.get("new_proof_due"):
        expect(f"{name}: edition", claims(proof)["edition"], edition)


def open_release(release: Path) -> None:
    certificates = [manifest.parent for manifest in sorted(release.glob("*/certificate.json"))]
    checkpoints = [file.parent for file in sorted(release.glob("*/checkpoint.bin"))]
    folders = [folder for folder in sorted(release.iterdir()) if folder.is_dir() and folder != INPUTS]
    expect("what is released", sorted([*certificates, *checkpoints]), folders)
    expect("there are certificates and checkpoints", bool(certificates and checkpoints), True)
    with tempfile.TemporaryDirectory() as work:
        for certificate in certificates:
            verify(certificate)
            look_into(certificate, Path(work))
        for checkpoint in checkpoints:
            resume(checkpoint, Path(work))


def main() -> None:
    expect("the releases", sorted(folder for folder in DATA.glob("released*") if folder.is_dir()), [FIRST, SECOND])
    open_release(FIRST)
    open_release(SECOND)
    for model in sorted(INPUTS.iterdir()):
        files = [model.with_suffix(".fpn"), model] if model.suffix == ".props" else [model]
        checked = railproof("check", *files)
        expect(f"{model.name} opens: {checked.stderr}", checked.returncode in (0, 4), True)
    for trace in some("traces", sorted(INPUTS.glob("*/*.trace"))):
        replayed = railproof("replay", trace, trace.parent)
        expect(f"{trace.name} opens: {replayed.stderr}", replayed.returncode, 1)


main()
