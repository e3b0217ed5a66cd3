"""Times `prove --trains any` and `verify`. Usage: python3 benches/induction.py [stations|chains|cells [PICKS]]"""

import csv
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
RAILPROOF = os.environ.get("RAILPROOF", str(PROJECT / "target/release/railproof"))
STATIONS = Path(os.environ.get("DATA", PROJECT.parent / "shared/data")) / "stations"
VERDICTS = {0: "safe", 1: "unsafe", 2: "bad input", 3: "inconclusive", 4: "findings"}


@dataclass
class Run:
    code: int
    seconds: float
    mebibytes: float


def timed(*args: str | Path) -> Run:
    started = time.perf_counter()
    child = subprocess.Popen([RAILPROOF, *args], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    return Run(os.waitstatus_to_exitcode(status), time.perf_counter() - started, usage.ru_maxrss / 1024)


def prove(name: str, station: Path, scratch: Path, limit: int) -> Run:
    proof = scratch / "proof"
    shutil.rmtree(proof, ignore_errors=True)
    proving = timed("prove", station, "--trains", "any", "--max-time", str(limit), "--certificate", proof)
    verifying = timed("verify", proof)
    if verifying.code != 0:
        sys.exit(f"the certificate of {name} does not verify")
    properties = json.loads((proof / "certificate.json").read_text(encoding="utf-8"))["properties"]
    routes = sum(each["name"].startswith("can_run.") for each in properties)
    size = sum(file.stat().st_size for file in proof.rglob("*")) / 1e6
    print(
        f"| {name} | {routes:,} | `{VERDICTS[proving.code]}` | {proving.seconds:.1f} s "
        f"| {proving.mebibytes:.0f} MiB | {size:.1f} MB | {verifying.seconds:.1f} s |",
        flush=True,
    )
    return proving


def stations(scratch: Path) -> None:
    for name in ("passing-loop", "double-junction", "nameche"):
        prove(name, PROJECT / "nets" / name, scratch, 60)
    for source in sorted(STATIONS.glob("railml*/*.railml")):
        station = scratch / source.stem
        timed("import", source, "-o", station)
        timed("table", station, "-o", station / "control-table.csv", "--force")
        prove(source.stem, station, scratch, 60)
    prove("SWTbahn full-mended", STATIONS / "swtbahn/full-mended", scratch, 300)
    for name, limit in (("full", 120), ("standard", 900)):
        timed("import", STATIONS / "swtbahn" / name, "-o", scratch / name)
        prove(f"SWTbahn {name}", scratch / name, scratch, limit)


def chains(scratch: Path) -> None:
    runs = []
    for routes in ("100", "1000"):
        subprocess.run([sys.executable, PROJECT / "benches/stations.py", "--write", scratch / routes, routes], check=True)
        runs.append(prove("chain of loops", scratch / routes, scratch, 900))
    short, long = runs
    print(f"\nTen times the routes: {long.seconds / short.seconds:.1f} times the time, "
          f"{long.mebibytes / short.mebibytes:.1f} times the memory.")


def cells(scratch: Path) -> None:
    """Takes one point or track out of one row of the 162 routes."""
    for seed in range(int(sys.argv[2]) if sys.argv[2:] else 20):
        station = Path(shutil.copytree(STATIONS / "swtbahn/full-mended", scratch / f"cell{seed}"))
        table = station / "control-table.csv"
        rows = list(csv.reader(table.read_text(encoding="utf-8").splitlines()))
        named = [(row, column, name) for row in rows[1:] for column in (3, 4, 5) for name in row[column].split()]
        row, column, name = random.Random(seed).choice(named)
        row[column] = " ".join(other for other in row[column].split() if other != name)
        table.write_text("".join(",".join(each) + "\n" for each in rows), encoding="utf-8")
        prove(f"route {row[0]} without {name}", station, scratch, 120)


print("| station | routes | verdict | `prove` | peak | certificate | `verify` |\n|---|---:|---|---:|---:|---:|---:|")
for part in (stations, chains, cells):
    if sys.argv[1:2] in ([], [part.__name__]):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
