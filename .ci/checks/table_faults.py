"""The faults of the shared data that concern tables, folders and `table` give their right results."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from common import DATA, RAILPROOF, expect

# A command line, its exit code, and words that it must print.
Step = tuple[str, int, str]

TABLE = "table st -o st/control-table.csv"
SOUND: list[Step] = [("check st", 0, "Read 8 routes"), ("prove st --trains 1", 0, "Read 8 routes")]

FAULTS: dict[str, list[Step]] = {
    "ditto-swallows-row": [("prove st", 2, "holds a whole row")],
    "hash-mark-drops-row": [("prove st", 1, "off_route.S-C")],
    "rows-above-header": [("prove st", 2, "above the header")],
    "second-sheet-dropped": [("prove st", 1, "off_route.S-C")],
    "uncached-formula-row": [("prove st", 2, "no saved value")],
    "release-table-ignored": [("prove st --track-failure", 4, "release-table.csv.csv")],
    "struck-text-counts": [("prove st", 2, "this cell is struck through")],
    "merged-cell-hides-value": [("prove st", 2, "hides its value `101`")],
    "number-format-suffix": [("prove st", 2, "number format")],
    "stale-csv-beside-ods": [("prove st", 2, "the same table twice")],
    "library-link-dangling": [("prove st", 2, "cannot read st/library")],
    "include-through-symlink": [("prove current/main.fpn p.props", 1, "fine fails")],
    "route-to-own-signal": [
        (TABLE, 0, "route S-S is left out"),
        ("prove st", 0, "Read 2 routes"),
        ("prove st --by-pairs", 4, "every property holds"),
    ],
    "engineers-headings": [*SOUND, ("check st", 0, '"Points Normal" for normal')],
    "hash-heading-xlsx": SOUND,
    "two-row-header-csv": SOUND,
    "nil-cells": SOUND,
    "slash-lists": SOUND,
    "notes-row": [*SOUND, ("check st", 0, "a note")],
    "name-with-space": [(TABLE, 0, "1 route"), ("prove st", 0, "Read 1 route")],
    "table-overwrites-own-table": [(TABLE, 2, "--force"), ("prove st", 1, "unsafe")],
}
# The shared data holds no symbolic links, so the cases say which to make.
LINKS = {
    "library-link-dangling": ("st/library", "principles"),
    "include-through-symlink": ("current", "releases/v2"),
}
SAFE: list[Step] = [("prove st", 0, "safe"), ("prove st --overrun", 0, "safe")]
HAZARDS = {"table-jam": [(f"{TABLE} --force", 0, "3 routes"), *SAFE], "table-jam-good": SAFE}


def run_case(source: Path, inside: str, steps: list[Step]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "case"
        shutil.copytree(source, folder / inside, copy_function=shutil.copyfile)
        for path in [folder, *folder.rglob("*")]:
            path.chmod(0o755 if path.is_dir() else 0o644)
        if source.name in LINKS:
            link, target = LINKS[source.name]
            (folder / link).symlink_to(target)
        for command, code, words in steps:
            ran = subprocess.run([RAILPROOF, *command.split()], cwd=folder, capture_output=True, text=True, check=False)
            what = f"{source.name}: {command}"
            expect(f"{what}: exit code", ran.returncode, code)
            expect(f"{what}: says {words}", words in ran.stdout + ran.stderr, True)


for case, case_steps in FAULTS.items():
    run_case(DATA / "faults" / case, ".", case_steps)
for case, case_steps in HAZARDS.items():
    run_case(DATA / "hazards" / case, "st", case_steps)
print(f"{len(FAULTS) + len(HAZARDS)} cases of tables are right")
