"""The stations that hide an accident, and their sound twins, give the results in expected.tsv."""

import csv
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import DATA, expect, railproof

EXIT_CODES = {"safe": {0}, "unsafe": {1}, "not-safe": {1, 2, 4}}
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
    if row["right"] == "says-so":
        is_right = ran.returncode == 1 or any(words in ran.stdout for words in SAYS_SO)
    else:
        is_right = ran.returncode in EXIT_CODES[row["right"]]
    said = (ran.stdout or ran.stderr).partition("\n")[0]
    return None if is_right else f"{row['case']} {row['arguments']}: {row['right']}, but {said}"


with (DATA / "hazards" / "expected.tsv").open(encoding="utf-8") as listing:
    rows = list(csv.DictReader(listing, delimiter="\t"))
with ThreadPoolExecutor(2) as pool:
    expect("wrong results", [wrong for wrong in pool.map(judge, rows) if wrong], [])
by_pairs = railproof("prove", DATA / "faults/pairs-false-stuck/st", "--by-pairs")
expect("no train is stuck in a part", "never_stuck" in by_pairs.stdout, False)
print(f"{len(rows)} hazards and twins are judged rightly")
