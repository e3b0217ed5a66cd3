"""Times `prove --trains any` and `verify`. Usage: python3 benches/induction.py 
[stations|chains|foreign|scrambled|relays|cells [PICKS]]"""

import csv
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import styles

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


def prove(name: str, station: Path, scratch: Path, limit: int, routes: int = 0) -> Run:
    proof = scratch / "proof"
    shutil.rmtree(proof, ignore_errors=True)
    proving = timed("prove", station, "--trains", "any", "--max-time", str(limit), "--certificate", proof)
    verifying = timed("verify", proof)
    if verifying.code != 0:
        sys.exit(f"the certificate of {name} does not verify")
    properties = json.loads((proof / "certificate.json").read_text(encoding="utf-8"))["properties"]
    routes = routes or sum(each["name"].startswith("can_run.") for each in properties)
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


def foreign(scratch: Path) -> None:
    """Logic with no table, in three styles."""
    for loops, options in ((10, []), (10, ["--bare"]), (10, ["--bind", "io"]), (50, [])):
        station = scratch / f"relay{loops}{len(options)}"
        subprocess.run([sys.executable, STATIONS.parents[1] / "tools/relay.py", str(loops), station, *options], check=True)
        with (station / "layout.txt").open("a", encoding="utf-8") as layout:
            layout.write("stopping-time 120 s\n" if "io" in options else "")
        prove(" ".join(["`relay.py`", *options]), station, scratch, 300, 8 * loops)
    for style in styles.STYLES:
        for shape, size in (("chain", 13), ("crossovers", 13), ("ladder", 12), ("ladder", 25)):
            styles.write(style, shape, size, scratch / "styled")
            prove(f"{style} on {shape}", scratch / "styled", scratch, 120, size * (4 if shape == "ladder" else 8))


def scrambled(scratch: Path) -> None:
    """Each station from its table, and then as finished nets with no table and no inner name."""
    for source in [*sorted(STATIONS.glob("railml*/*.railml")), STATIONS / "ashcombe/stage1", STATIONS / "swtbahn/full-mended"]:
        station, nets = scratch / source.stem, scratch / f"{source.stem}-nets"
        if source.is_dir():
            shutil.copytree(source, station)
        else:
            timed("import", source, "-o", station)
            timed("table", station, "-o", station / "control-table.csv", "--force")
        timed("generate", station, "--trains", "any", "-o", scratch / "generated")
        text = (scratch / "generated/station.fpn").read_text(encoding="utf-8")
        word = r'"[^"]*"|[\w.]+'
        names = {name: f"x{number}" for number, name in enumerate(re.findall(rf"^(?:graph|indicator|event) ({word})", text, re.MULTILINE))}
        nets.mkdir()
        shutil.copy(station / "layout.txt", nets)
        (nets / "logic.fpn").write_text("".join(names.get(piece, piece) for piece in re.split(f"({word})", text)), encoding="utf-8")
        of_table = prove(source.stem, station, scratch, 300)
        print(f"{prove(f'{source.stem}, scrambled', nets, scratch, 300).seconds / of_table.seconds:.1f} times")


def relays(scratch: Path) -> None:
    for root in ("Progman/progman", "Islington/islingtn", "Duckburg/db7", "Atlantic/atlantic", "irt240/irt.240tl"):
        station, proof = scratch / Path(root).parent, scratch / "proof"
        timed("import", STATIONS / f"nxsys/{root}.trk", "-o", station)
        proving = timed("prove", station, "--trains", "any", "--keep-going", "--track-failure", "--max-time", "60", "--certificate", proof)
        results = [each["result"] for each in json.loads((proof / "certificate.json").read_text(encoding="utf-8"))["properties"]]
        counts = " | ".join(str(results.count(result)) for result in ("holds", "fails", "unknown"))
        print(f"| {station.name} | {counts} | {proving.seconds:.0f} s | verify exits {timed('verify', proof).code} |", flush=True)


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
for part in (stations, chains, foreign, scrambled, relays, cells):
    if sys.argv[1:2] in ([], [part.__name__]):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
