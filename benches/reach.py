"""Times the explorer beside SPIN and Rumur, in one run.

usage: python3 benches/reach.py [stations] [junction] [contest] [memory] [billion]   (default: all)
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
NOW = Path(os.environ.get("RAILPROOF", PROJECT / "target/release/railproof")).resolve()
DATA = Path(os.environ.get("DATA", PROJECT.parent / "shared/data")).resolve()
SMALL_BELOW = 10_000_000

Word = str | Path


@dataclass(order=True)
class Run:
    seconds: float
    mebibytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.mebibytes:,.0f} MiB"


@dataclass
class Model:
    name: str
    inputs: list[Word]
    states: int
    transitions: int
    most_tokens: int = 1


def run(*command: Word, code: int = 0) -> Run:
    # A child's own peak starts from its parent's size, and `time` is a small parent.
    started = time.perf_counter()
    ran = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    if ran.returncode != code:
        sys.exit(f"{command} exits {ran.returncode}: {ran.stderr[-500:]}")
    return Run(seconds, int(ran.stderr.split()[-1]) / 1024, ran.stdout)


def prove(model: Model, *options: Word) -> Run:
    ran = run(NOW, "prove", *model.inputs, "--json", *options)
    result = json.loads(ran.output)
    found = (result["verdict"], result["states"], result["transitions"])
    if found != ("safe", model.states, model.transitions):
        sys.exit(f"railproof gives {found} for {model.name}")
    return ran


def compare(model: Model, runs: int) -> tuple[Run, Run]:
    """On all cores, and on one. They take turns, so that load hits both alike."""
    turns = [(prove(model), prove(model, "--threads", "1")) for _ in range(runs)]
    now, alone = (min(side) for side in zip(*turns))
    return now, alone


def contest_net(folder: Path) -> Model:
    answers = "".join(path.read_text(encoding="utf-8") for path in (folder / "expected").iterdir())
    figures = {key: int(figure) for key, figure in re.findall(r"STATE_SPACE (\w+) (\d+)", answers)}
    counts = (figures[key] for key in ("STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE"))
    return Model(folder.name, [folder / "model.pnml"], *counts)


def contest_nets(group: str) -> list[Model]:
    return [contest_net(folder) for folder in sorted((DATA / "mcc" / group).iterdir())]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(*heads: str) -> None:
    print()
    row(*heads)
    print("|---" * len(heads) + "|")


def ratio(slow: Run, fast: Run) -> str:
    return f"{slow.seconds / fast.seconds:.2f}"


def stations() -> None:
    table("`nets/double-junction`", "time and peak", "1 thread / 2")
    model = Model("the generated junction", [PROJECT / "nets/double-junction"], 3_404_992, 82_922_880)
    now, alone = compare(model, 3)
    row(f"`prove`, {model.states:,} states", now, ratio(alone, now))
    row("`superfluous`", run(NOW, "superfluous", *model.inputs, code=4), "")


def junction() -> None:
    folder = DATA / "nets/double-junction"
    model = Model("three-train junction", [folder / "junction.fpn", folder / "three-trains.props"], 2_659_840, 60_083_648)
    flags = "-O2 -march=native -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DNOCOMP -DMEMLIM=16000"
    shutil.copy(folder / "three-trains.pml", ".")
    for command in ("spin -o1 -o2 -a three-trains.pml", f"gcc {flags} -o pan pan.c"):
        run(*command.split())
    spin = run("./pan", "-E", "-n", "-w23", "-m5200000")
    if float(re.findall(r"(\S+) states, stored", spin.output)[0]) != model.states:
        sys.exit("SPIN counts other states")
    now, alone = compare(model, 5)
    table("model", "states", "SPIN", "railproof", "ratio", "1 thread / 2")
    row(model.name, f"{model.states:,}", spin, now, f"{spin.seconds / now.seconds:.0f}", ratio(alone, now))


def contest() -> None:
    table("net", "states", "Rumur", "railproof", "ratio", "1 thread / 2")
    ratios = []
    for model in (model for model in contest_nets("bench") if model.states < SMALL_BELOW):
        measured = run(DATA.parent / "tools/peers", *model.inputs, str(model.most_tokens), str(model.states), "rumur")
        peer = json.loads(measured.output)
        now, alone = compare(model, 3)
        ratios.append(peer["run_s"] / now.seconds)
        rumur = Run(peer["run_s"], peer["peak_mb"], "")
        row(model.name, f"{model.states:,}", rumur, now, f"{ratios[-1]:.0f}", ratio(alone, now))
    print(f"\nThe worst ratio is {min(ratios):.0f}, and the median {statistics.median(ratios):.0f}.")


def bytes_a_state(ran: Run, model: Model) -> str:
    return f"{ran.mebibytes * 2**20 / model.states:.1f}"


def memory() -> None:
    table("net", "states", "time and peak", "bytes a state", "1 thread / 2")
    for model in (model for model in contest_nets("bench") if model.states >= SMALL_BELOW):
        now, alone = compare(model, 3 if model.states < 5 * SMALL_BELOW else 1)
        row(model.name, f"{model.states:,}", now, bytes_a_state(now, model), ratio(alone, now))


def billion() -> None:
    table("net", "states", "transitions", "with `--certificate`", "bytes a state", "certificate")
    for model in contest_nets("huge"):
        ran = prove(model, "--max-memory", "16G", "--certificate", "proof")
        size = sum(file.stat().st_size for file in Path("proof").rglob("*")) / 1e9
        row(model.name, f"{model.states:,}", f"{model.transitions:,}", ran, bytes_a_state(ran, model), f"{size:.1f} GB")


def main() -> None:
    parts = {part.__name__: part for part in (stations, junction, contest, memory, billion)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or parts:
            parts[name]()


main()
