"""Real stations are proved whole, and large tables cost what their size needs."""

import shutil
import tempfile
from pathlib import Path

from common import DATA, expect, railproof, some


def proves(station: Path, scratch: Path, code: int) -> None:
    ran = railproof("prove", station, "--trains", "any", "--certificate", scratch / "proof")
    expect(f"{station.name}: {ran.stdout[:200]}", ran.returncode, code)
    expect(f"the certificate of {station.name}", railproof("verify", scratch / "proof").returncode, 0)


def tabulate(station: Path) -> None:
    expect("table", railproof("table", station, "-o", station / "control-table.csv", "--force").returncode, 0)


with tempfile.TemporaryDirectory() as folder:
    scratch = Path(folder)
    layouts = some("layouts", sorted((DATA / "stations").glob("railml*/*.railml")))
    for source in layouts:
        expect("import", railproof("import", source, "-o", scratch / source.stem).returncode, 0)
        tabulate(scratch / source.stem)
        proves(scratch / source.stem, scratch, 0)
    expect("import", railproof("import", DATA / "stations/swtbahn/full", "-o", scratch / "full").returncode, 0)
    proves(scratch / "full", scratch, 1)

    # The second-last of 33 sections: no random run brings two trains so far.
    table = Path(shutil.copytree(DATA / "stations/swtbahn/full-mended", scratch / "gap")) / "control-table.csv"
    rows = table.read_text(encoding="utf-8").splitlines(keepends=True)
    table.write_text("".join(row.replace(" seg78b", "") if row.startswith("160,") else row for row in rows), encoding="utf-8")
    proves(scratch / "gap", scratch, 1)

    (scratch / "fan").mkdir()
    shutil.copy(DATA / "faults/word-limit/layout.txt", scratch / "fan")
    tabulate(scratch / "fan")
    for station in (scratch / "fan", DATA / "faults/long-ladder-memory/st"):
        expect(f"check of {station.name}", railproof("check", station).returncode, 0)
print(f"{len(layouts)} layouts are safe for any trains, and SWTbahn's published table is not")
