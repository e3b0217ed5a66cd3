"""ABC proves exported models, refutes faulty ones, and confirms a certificate's lemmas but no others."""

import gzip
import hashlib
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from common import expect, railproof

NETS = Path(__file__).resolve().parents[2] / "nets"
ANY = ["--trains", "any"]


def abc(file: Path, commands: str) -> str:
    return subprocess.run(["berkeley-abc", "-c", f"read {file}; {commands}"], capture_output=True, text=True, check=True).stdout


def exported(file: Path, *model: str | Path) -> Path:
    expect(f"export of {model}", railproof("export", *model, "--to", "aiger", "-o", file).returncode, 0)
    return file


def is_inductive(file: Path) -> bool:
    said = abc(file, "orpos; bmc3 -F 1; ind -F 2")
    return "No output asserted" in said and "Networks are equivalent" in said


def first_failure(file: Path) -> str:
    """The name of the output that ABC finds true."""
    output = re.search(r"Output (\d+) .* was asserted", abc(file, "bmc3 -F 60"))
    name = output and re.search(rb"\no%s o\d+:(\S+)" % output[1].encode(), file.read_bytes())
    return name[1].decode() if name else ""


def without_half_its_lemmas(proof: Path) -> None:
    file, manifest = proof / "induction.json.gz", proof / "certificate.json"
    before, content = file.read_bytes(), json.loads(gzip.decompress(file.read_bytes()))
    del content["claims"]["lemmas"][::2]
    file.write_bytes(gzip.compress(json.dumps(content).encode()))
    old, new = (hashlib.sha256(each).hexdigest() for each in (before, file.read_bytes()))
    manifest.write_text(manifest.read_text().replace(old, new))


with tempfile.TemporaryDirectory() as folder:
    scratch = Path(folder)
    file = scratch / "model.aig"
    for name in ("bound-junction", "relay-junction"):
        expect(f"ABC on {name}", "Property proved" in abc(exported(file, NETS / name, *ANY), "pdr"), True)
    for name in ("bound-junction", "passing-loop", "nameche"):
        proof = scratch / name
        expect(f"the proof of {name}", railproof("prove", NETS / name, *ANY, "--certificate", proof).returncode, 0)
        expect(f"the lemmas of {name}", is_inductive(exported(file, proof)), True)
        without_half_its_lemmas(proof)
        expect(f"half the lemmas of {name}", is_inductive(exported(file, proof)), False)
    logic = Path(shutil.copytree(NETS / "bound-junction", scratch / "faulty")) / "supplier.fpn"
    logic.write_text(logic.read_text().replace("timing -> free on S1_TJR expires", "timing -> free"))
    expect("ABC's accident", first_failure(exported(file, scratch / "faulty", *ANY)), "derailment.moving.P21")
print("ABC agrees on models and on lemmas")
