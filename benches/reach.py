"""Times the explorer beside release 9c8c98a, SPIN and Rumur, in one run.

usage: python3 benches/reach.py [stations] [junction] [contest] [memory] [billion]   (default: all)

BEFORE names that release's binary. Without it, the release is built from this repository's history.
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
RELEASE = "9c8c98a"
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


def prove(binary: Path, model: Model, *options: Word) -> Run:
    ran = run(binary, "prove", *model.inputs, "--json", *options)
    result = json.loads(ran.output)
    found = (result["verdict"], result["states"], result["transitions"])
    if found != ("safe", model.states, model.transitions):
        sys.exit(f"{binary} gives {found} for {model.name}")
    return ran


def compare(before: Path, model: Model, runs: int) -> tuple[Run, Run, Run]:
    """The release, this build, and this build on one thread. They take turns, so that load hits all alike."""
    turns = [(prove(before, model), prove(NOW, model), prove(NOW, model, "--threads", "1")) for _ in range(runs)]
    earlier, now, alone = (min(side) for side in zip(*turns))
    return earlier, now, alone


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


def stations(before: Path) -> None:
    table("`nets/double-junction`", RELEASE, "now", "ratio", "1 thread / 2")
    model = Model("the generated junction", [PROJECT / "nets/double-junction"], 993_696, 23_223_424)
    earlier, now, alone = compare(before, model, 5)
    row(f"`prove`, {model.states:,} states", earlier, now, ratio(earlier, now), ratio(alone, now))
    earlier, now = (run(binary, "superfluous", *model.inputs, code=4) for binary in (before, NOW))
    row("`superfluous`", earlier, now, ratio(earlier, now), "")


def junction(before: Path) -> None:
    folder = DATA / "nets/double-junction"
    model = Model("three-train junction", [folder / "junction.fpn", folder / "three-trains.props"], 2_659_840, 60_083_648)
    flags = "-O2 -march=native -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DNOCOMP -DMEMLIM=16000"
    shutil.copy(folder / "three-trains.pml", ".")
    for command in ("spin -o1 -o2 -a three-trains.pml", f"gcc {flags} -o pan pan.c"):
        run(*command.split())
    spin = run("./pan", "-E", "-n", "-w23", "-m5200000")
    if float(re.findall(r"(\S+) states, stored", spin.output)[0]) != model.states:
        sys.exit("SPIN counts other states")
    earlier, now, alone = compare(before, model, 5)
    table("model", "states", "SPIN", RELEASE, "now", "SPIN / now", "1 thread / 2")
    row(model.name, f"{model.states:,}", spin, earlier, now, f"{spin.seconds / now.seconds:.0f}", ratio(alone, now))


def contest(before: Path) -> None:
    table("net", "states", "Rumur", RELEASE, "now", "Rumur / now", "1 thread / 2")
    ratios = []
    for model in (model for model in contest_nets("bench") if model.states < SMALL_BELOW):
        measured = run(DATA.parent / "tools/peers", *model.inputs, str(model.most_tokens), str(model.states), "rumur")
        peer = json.loads(measured.output)
        earlier, now, alone = compare(before, model, 3)
        ratios.append(peer["run_s"] / now.seconds)
        rumur = Run(peer["run_s"], peer["peak_mb"], "")
        row(model.name, f"{model.states:,}", rumur, earlier, now, f"{ratios[-1]:.0f}", ratio(alone, now))
    print(f"\nThe worst ratio is {min(ratios):.0f}, and the median {statistics.median(ratios):.0f}.")


def bytes_a_state(ran: Run, model: Model) -> str:
    return f"{ran.mebibytes * 2**20 / model.states:.1f}"


def memory(before: Path) -> None:
    table("net", "states", RELEASE, "bytes a state", "now", "bytes a state", f"now / {RELEASE}", "1 thread / 2")
    for model in (model for model in contest_nets("bench") if model.states >= SMALL_BELOW):
        earlier, now, alone = compare(before, model, 3 if model.states < 5 * SMALL_BELOW else 1)
        sizes = (earlier, bytes_a_state(earlier, model), now, bytes_a_state(now, model))
        row(model.name, f"{model.states:,}", *sizes, ratio(now, earlier), ratio(alone, now))


def billion(_: Path) -> None:
    table("net", "states", "transitions", "with `--certificate`", "bytes a state", "certificate")
    for model in contest_nets("huge"):
        ran = prove(NOW, model, "--max-memory", "16G", "--certificate", "proof")
        size = sum(file.stat().st_size for file in Path("proof").rglob("*")) / 1e9
        row(model.name, f"{model.states:,}", f"{model.transitions:,}", ran, bytes_a_state(ran, model), f"{size:.1f} GB")


def release() -> Path:
    if "BEFORE" in os.environ:
        return Path(os.environ["BEFORE"]).resolve()
    source = PROJECT / "target" / RELEASE
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=PROJECT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "x"], cwd=source, input=archive, check=True)
    subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", "target"], cwd=source, check=True)
    return source / "target/release/railproof"


def main() -> None:
    parts = {part.__name__: part for part in (stations, junction, contest, memory, billion)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    before = release()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or parts:
            parts[name](before)


main()
