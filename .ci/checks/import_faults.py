"""The shared faults of railML and PNML each give their right result."""

import json
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

FAULTS: Path = DATA / "faults"

# For each case: what the station's files and the import's words hold, and the exit of `prove`.
STATIONS: dict[str, tuple[list[str], int]] = {
    "entry-signal-without-route": (["AB,A,B,", "w_entry-A,w_entry,A,"], 0),
    "macro-relation-refused": (["3 sections, 0 points, 2 signals"], 0),
    "railml2-names": (["signal H1 ", "Sig._2 (id s42; Sig. has the id s41)"], 0),
    "railml3-untyped-signal-no-note": (["no stated type is a main signal: Vb "], 0),
    "tvd-name-lost": (["line n G1 G2 n_2 "], 0),
    "foreign-attribute-wins": (["signal B from W1T to main_2 "], 0),
    "railml3-route-exit-ignored": (["does not allow, and that are left out: toLeft "], 2),
    "railml3-tvd-section-split": (["line a G1 ", "treadle in G1"], 0),
    "railml-virtual-signal": (["A virtual signal is taken as a working stop signal: A "], 0),
    "railml-closed-signal": (["3 sections, 0 points, 2 signals", "Old (closed)", "d500 (closed)"], 0),
    "railml2-ref-to-track-end": (["A-b,A,b,,,a_2,B-a ", "B-a,B,a,,,a_2,A-b "], 0),
    "railml-no-signals": (["has no stop signal", "nothing to prove"], 2),
}

# For each case: its states, transitions and deadlocks.
NETS: dict[str, list[int]] = {
    "foreign-attribute-wins": [2, 1, 1],
    "iopt-root": [2, 1, 1],
    "pipe-all-timed": [2, 2, 0],
    "inhibitor-in-tool-attribute": [1, 0, 1],
}


def station(case: str, folder: Path) -> None:
    wanted, code = STATIONS[case]
    ran = railproof("import", FAULTS / case / "in.railml", "-o", folder)
    expect(f"import of {case} ({ran.stderr})", ran.returncode, 0)
    files = [(folder / name).read_text() for name in ("layout.txt", "control-table.csv")]
    words = " ".join(" ".join([*files, ran.stdout]).split())
    expect(f"missing from {case}", [text for text in wanted if text not in words], [])
    expect(f"proof of {case}", railproof("prove", folder).returncode, code)


def net(case: str) -> None:
    proof = json.loads(railproof("prove", FAULTS / case / "in.pnml", "--json").stdout)
    expect(case, [proof.get(key) for key in ("states", "transitions", "deadlocks")], NETS[case])


with tempfile.TemporaryDirectory() as scratch:
    for name in STATIONS:
        station(name, Path(scratch, name))
for name in NETS:
    net(name)
print(f"{len(STATIONS) + len(NETS)} cases are right")
