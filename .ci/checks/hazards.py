"""The stations that hide an accident, and their sound twins, give the results in expected.tsv."""

import csv
import json
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import DATA, expect, railproof, some

EXIT_CODES = {"safe": 0, "unsafe": 1, "findings": 4}
RIGHT_VERDICTS = {"safe": {"safe"}, "unsafe": {"unsafe"}, "not-safe": {"unsafe", "findings"}}
SAYS_SO = ("No overrun was tested at", "The property file restricts")


def judge(row: dict[str, str]) -> str | None:
    """What is wrong with the result of one row, if anything."""
    with tempfile.TemporaryDirectory() as scratch:
        station = Path(shutil.copytree(DATA / "hazards" / row["case"], Path(scratch) / "station"))
        if "written afresh" in row["why"]:
            table = station / "control-table.csv"
            table.unlink()
            expect("table", railproof("table", station, "-o", table).returncode, 0)
        words = [station / word if word.endswith(".props") else word for word in row["arguments"].split()]
        ran = railproof("prove", station, *words)
    verdict = ran.stdout.partition(":")[0]
    if ran.returncode != EXIT_CODES.get(verdict):
        is_right = False
    elif row["right"] == "says-so":
        is_right = verdict == "unsafe" or any(words in ran.stdout for words in SAYS_SO)
    else:
        is_right = verdict in RIGHT_VERDICTS[row["right"]]
    said = (ran.stdout or ran.stderr).partition("\n")[0]
    return None if is_right else f"{row['case']} {row['arguments']}: {row['right']}, but {said}"


with (DATA / "hazards" / "expected.tsv").open(encoding="utf-8") as listing:
    rows = some("hazards", csv.DictReader(listing, delimiter="\t"))
with ThreadPoolExecutor(2) as pool:
    expect("wrong results", [wrong for wrong in pool.map(judge, rows) if wrong], [])
by_pairs = railproof("prove", DATA / "faults/pairs-false-stuck/st", "--by-pairs", "--json")
expect(f"the proof by pairs ({by_pairs.stderr})", by_pairs.returncode, EXIT_CODES["findings"])
properties = json.loads(by_pairs.stdout)["properties"]
stuck = {own["result"] for own in properties if own["name"].startswith("never_stuck")}
expect("no train is stuck in a part", stuck, {"holds"})
print(f"{len(rows)} hazards and twins are judged rightly")
