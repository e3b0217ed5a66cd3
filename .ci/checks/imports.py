"""Generated tables and imports, against the stations of the shared data."""

import csv
import json
import re
import tempfile
from itertools import combinations
from pathlib import Path

from common import DATA, expect, railproof, some

STATIONS = DATA / "stations"


def succeeds(*args):
    ran = railproof(*args)
    expect(f"exit of {args} ({ran.stderr[:300]})", ran.returncode, 0)
    return ran.stdout


def rows(text):
    return list(csv.DictReader(text.splitlines(), skipinitialspace=True))


def words(cell, separator=" "):
    return [] if cell.strip("- ") == "" else cell.strip().split(separator)


def indian():
    folder = STATIONS / "indian"
    table = {row["route"]: row for row in rows(succeeds("table", folder / "layout.txt", "--format", "csv"))}
    report = json.loads(succeeds("table", folder / "layout.txt", "--json"))
    points = {f"{row['point']}-{row['position'][0].upper()}": row for row in report["points"]}
    conflicts = dict(csv.reader((folder / "expected-conflicts.csv").read_text().splitlines()))
    expect("Indian rows", [*table, *points], list(conflicts))
    for key in rows((folder / "expected-routes.csv").read_text()):
        name = f"{key['Signal']}-{key['Label']}"
        tracks = words(key["Controlled by tracks"], "-")
        if name in points:
            got = points[name]["tracks"], points[name]["conflicts"]
            expect(f"point row {name}", got, (tracks, conflicts[name].split()))
            continue
        row = table[name]
        locked = {f"{point}-{side[0].upper()}" for side in ("normal", "reverse") for point in row[side].split()}
        expect(f"tracks of {name}", row["clear"].split(), tracks)
        expect(f"points of {name}", locked, set(words(key["Locks and detects points"])))
        expect(f"conflicts of {name}", row["conflicts"], conflicts[name])


def imported(source, scratch):
    folder = scratch / source.stem
    result = json.loads(succeeds("import", source, "-o", folder, "--json"))
    return folder, result


def indian_station(scratch):
    folder, _ = imported(STATIONS / "indian" / "layout.txt", scratch)
    succeeds("check", folder)
    proof = json.loads(railproof("prove", folder, "--json").stdout)
    accidents = [p["name"] for p in proof["properties"] if (p["kind"], p["result"]) == ("safety", "fails")]
    # Calling-on route 1B-B tests no track, so it opens against a train that is leaving over 25T.
    expect("proof of the Indian table", (proof["verdict"], accidents), ("unsafe", ["collision.head_on.25T"]))
    expect("exit with rigid release", railproof("prove", folder, "--routes", "2-K,32B-A").returncode, 4)
    # Only their points keep 2-K and 32B-A apart, and sectional release frees those too soon.
    table = folder / "control-table.csv"
    table.write_text(table.read_text().replace("rigid", ""))
    expect("exit with sectional release", railproof("prove", folder, "--routes", "2-K,32B-A").returncode, 1)


def railml2(scratch):
    for name, points, stop_signals in ("holmlia", 8, 16), ("kolbotn", 6, 14), ("valebo", 2, 9):
        folder, result = imported(STATIONS / "railml2" / f"{name}.railml", scratch)
        assumed = sum(len(n["items"]) for n in result["notes"] if n["text"].startswith("A signal that admits"))
        expect(f"points and signals of {name}", (result["points"], result["signals"] - assumed), (points, stop_signals))
        succeeds("check", folder)
    succeeds("prove", scratch / "valebo")


def railml3(scratch):
    def given(name):
        return re.sub(r"_\d+$", "", name)

    for source in some("railML 3 files", sorted((STATIONS / "railml3").glob("*.railml"))):
        folder, result = imported(source, scratch)
        succeeds("check", folder)
        if not source.with_suffix(".routes.csv").exists():
            continue
        added = [i for n in result["notes"] if n["text"].startswith("The routes from each signal") for i in n["items"]]
        listed = csv.reader(source.with_suffix(".routes.csv").read_text().splitlines()[1:])
        listed = [[cell.strip() for cell in row] for row in listed]
        kept = [row for row in rows((folder / "control-table.csv").read_text()) if row["route"] not in added]
        ends = sorted((given(row["signal"]), given(row["destination"])) for row in kept)
        expect(f"routes of {source.name}", ends, sorted((row[1], row[2]) for row in listed))
        made = json.loads(succeeds("table", source, "--json"))
        found = made["routes"]
        unreached = {given(name) for text in made["warnings"] for name in re.findall(r"`entry` before (\S+)$", text)}
        for name, entry, exit, _, _, switches, *_ in listed:
            facing = {switch[:-1] for switch in words(switches, "-")}
            matches = [
                route for route in found
                if (given(route["signal"]), given(route["destination"])) == (entry, exit)
                and facing <= {given(p["point"]) for p in route["points"] if p["role"] == "route"}
            ]
            expect(f"routes found for {name} of {source.name}", len(matches), int(entry not in unreached))


def unlisted_pairs(folder):
    """The pairs that share a segment and that neither route lists, from the YAML itself."""
    routes = {}
    for text in (folder / "interlocking_table.yml").read_text().split("\n  - id: ")[1:]:
        path = text.split("path:")[1].split("sections:")[0]
        conflicts = re.findall(r"- id: (\d+)", text.split("conflicts:")[1])
        routes[text.split()[0]] = set(re.findall(r"id: (seg\w+)", path)), set(conflicts)
    return [
        (one, other) for one, other in combinations(routes, 2)
        if routes[one][0] & routes[other][0] and other not in routes[one][1] and one not in routes[other][1]
    ]


def swtbahn(scratch):
    lite, result = imported(STATIONS / "swtbahn" / "lite", scratch)
    expect("routes of lite", result["routes"], 75)
    succeeds("check", lite)
    full, result = imported(STATIONS / "swtbahn" / "full", scratch)
    expect("routes of full", result["routes"], 162)
    checked = railproof("check", full)
    expect("exit of check on full", checked.returncode, 4)
    named = re.findall(r"(?m)^routes (\d+) and (\d+) share", checked.stdout)
    pairs = unlisted_pairs(STATIONS / "swtbahn" / "full")
    expect("unlisted pairs in full", len(pairs), 14)
    expect("pairs that check names", sorted(named), sorted(pairs))
    expect("exit of the proof of such a pair", railproof("prove", full, "--routes", "2,160").returncode, 1)


with tempfile.TemporaryDirectory() as scratch:
    indian()
    for check in indian_station, railml2, railml3, swtbahn:
        check(Path(scratch))
