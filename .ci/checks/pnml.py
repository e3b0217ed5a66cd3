"""Every file that editors saved gives its row of expected.tsv, also after a round trip."""

import csv
import json
import tempfile
from pathlib import Path

from common import DATA, expect, railproof, some

with open(DATA / "pnml/expected.tsv", encoding="utf-8") as table:
    rows = some("PNML files", csv.DictReader(table, delimiter="\t"))

with tempfile.TemporaryDirectory() as folder:
    for row in rows:
        name, path = row["file"], DATA / "pnml" / row["file"]
        ran = railproof("prove", path, "--json", "--max-time", 20)
        if row["outcome"] == "refuse":
            cause = "timed" if "timed" in name else "coloured"
            expect(name, (ran.returncode, f"this net is {cause}" in ran.stderr), (2, True))
            continue
        again = Path(folder, name)
        expect(f"export of {name}", railproof("export", path, "--to", "pnml", "-o", again).returncode, 0)
        nodes = [again.read_text().count(f"<{kind} ") for kind in ("place", "transition")]
        expect(f"nodes of {name}", nodes, [int(row["places"]), int(row["transitions"])])
        if row["outcome"] == "unbounded":
            expect(name, (ran.returncode, "unbounded" in ran.stdout), (3, True))
            continue
        wanted = [int(row[column]) for column in ("states", "edges", "deadlocks")]
        for result in (ran, railproof("prove", again, "--json")):
            expect(f"warnings on {name}", result.stderr, "")
            found = json.loads(result.stdout)
            expect(name, [found[key] for key in ("states", "transitions", "deadlocks")], wanted)
print(f"{len(rows)} PNML files agree")
