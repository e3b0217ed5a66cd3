"""Stations against the shared data, and the junction's table swept cell by cell.

With --releases, each release track is also moved to every other track of its route. That takes
some minutes.
"""

import csv
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

JUNCTION = Path("nets/double-junction")
SAFE, UNSAFE, FINDINGS = 0, 1, 4


def failures(ran):
    return [p["name"] for p in json.loads(ran.stdout)["properties"] if p["result"] == "fails"]


def flat_nets_as_a_station(scratch):
    """Our trains, from the layout, must judge the shared nets as their own trains do. But these nets
    never detect their points, and ours take time to move."""
    station = scratch / "flat"
    station.mkdir()
    shutil.copy(JUNCTION / "layout.txt", station)
    shared = DATA / "nets/double-junction"
    for case in map(json.loads, (shared / "expected.jsonl").read_text().splitlines()):
        if case["properties"] != "two-trains.props":
            continue
        shutil.copyfile(shared / case["nets"], station / "nets.fpn")
        ran = railproof("prove", station, "--trains", "any", "--keep-going", "--json")
        expect(f"{case['nets']} runs onto a moving point", "derailment.moving.P101" in failures(ran), True)
        others = [name for name in failures(ran) if not name.startswith(("derailment.moving.", "rule.point_proved."))]
        expect(f"{case['nets']} is otherwise {case['verdict']}", bool(others), case["verdict"] == "unsafe")
        for hazard in case.get("one_of", []):
            found = any(set(hazard.split(".")) <= set(name.split(".")) for name in others)
            expect(f"{case['nets']} gives {hazard}", found, True)


def read(name):
    with open(JUNCTION / name, newline="") as file:
        return list(csv.DictReader(file))


def faults():
    """Each is (what it is, file, row number, changed cells)."""
    control = read("control-table.csv")
    for number, row in enumerate(control):
        for column, other in (("normal", "reverse"), ("reverse", "normal"), ("clear", None)):
            for name in row[column].split():
                cut = {column: " ".join(n for n in row[column].split() if n != name)}
                yield f"{row['route']} without {name}", "control-table.csv", number, cut
                if other:
                    turned = {**cut, other: f"{row[other]} {name}"}
                    yield f"{row['route']} with {name} turned", "control-table.csv", number, turned
    if "--releases" in sys.argv:
        clear = {row["route"]: row["clear"].split() for row in control}
        for number, row in enumerate(read("release-table.csv")):
            for track in (t for t in clear[row["route"]] if t != row["track"]):
                what = f"{row['route']} releasing {row['point']} at {track}"
                yield what, "release-table.csv", number, {"track": track}


def pairs_miss_no_fault(scratch):
    """Where the proof by pairs finds no accident, the whole proof must find none."""
    station, caught = scratch / "junction", 0
    # Only accidents are compared, so the temporal properties are emptied to save time.
    (station / "library").mkdir(parents=True)
    temporal = Path("properties/library/temporal.props").read_text()
    (station / "library/temporal.props").write_text(re.sub(r"\{\n.*?\n\}", "{}", temporal, flags=re.S))
    for what, file, number, cells in faults():
        shutil.copytree(JUNCTION, station, dirs_exist_ok=True)
        rows = read(file)
        rows[number].update(cells)
        with open(station / file, "w", newline="") as out:
            writer = csv.DictWriter(out, rows[0].keys())
            writer.writeheader()
            writer.writerows(rows)
        by_pairs = railproof("prove", station, "--by-pairs").returncode
        expect(f"{what}: the proof by pairs has a verdict", by_pairs in (UNSAFE, FINDINGS), True)
        if by_pairs == UNSAFE:
            caught += 1
        else:
            whole = railproof("prove", station).returncode
            expect(f"{what}: the whole proof agrees", whole in (SAFE, FINDINGS), True)
    print(f"by pairs: {caught} of {len(list(faults()))} faults are unsafe; the whole proof finds no other")


def swtbahn_conflicts(scratch):
    """`check` must name just the pairs that share a segment and list each other in neither row."""
    for size in ("lite", "full"):
        source, station = DATA / "stations/swtbahn" / size, scratch / size
        expect(f"{size}: import", railproof("import", source, "-o", station).returncode, 0)
        routes = {}
        for block in (source / "interlocking_table.yml").read_text().split("\n  - id: ")[1:]:
            listed = re.findall(r"id: (\d+)", block.split("conflicts:")[1])
            routes[block.split()[0]] = (set(re.findall(r"id: (seg\w+)", block)), set(listed))
        wanted = {
            (a, b)
            for a, (track, listed) in routes.items()
            for b, (their_track, their_listed) in routes.items()
            if int(a) < int(b) and track & their_track and b not in listed and a not in their_listed
        }
        ran = railproof("check", station)
        expect(f"{size}: exit code", ran.returncode, FINDINGS if wanted else SAFE)
        expect(f"{size}: pairs", set(re.findall(r"routes (\d+) and (\d+) share", ran.stdout)), wanted)
    codes = [railproof("prove", station, "--routes", ",".join(pair)).returncode for pair in sorted(wanted)]
    expect("full: an unlisted pair leads to an accident", UNSAFE in codes, True)


with tempfile.TemporaryDirectory() as folder:
    for check in (flat_nets_as_a_station, swtbahn_conflicts, pairs_miss_no_fault):
        check(Path(folder))
