#!/usr/bin/env python3
"""Times `prove --by-pairs` on chains of passing loops with 10, 100 and 1,000 routes.

    python3 benches/stations.py [ROUTES ...]
    python3 benches/stations.py --write DIR ROUTES

RAILPROOF names the binary (default: target/release/railproof).
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

RAILPROOF = os.environ.get("RAILPROOF", "target/release/railproof")


def loop_layout(n):
    """Loop n lies between the single lines L<n> and L<n+1>."""
    west, east = f"L{n}", f"L{n + 1}"
    return [
        f"point PW{n} in W{n} stem {west} normal Main{n} reverse Loop{n}",
        f"point PE{n} in E{n} stem {east} normal Main{n} reverse Loop{n}",
        f"signal HW{n} from {west} to W{n} home",
        f"signal HE{n} from {east} to E{n} home",
        *(f"signal {t}{n}{s} from {t}{n} to {s}{n} starter" for t in ("Main", "Loop") for s in "WE"),
    ]


def loop_rows(n):
    """Eight routes: into and out of each track, at each end."""
    for track in ("Main", "Loop"):
        for near, far, line, neighbour in (("W", "E", n, n - 1), ("E", "W", n + 1, n + 1)):
            berth = f"{track}{n}"
            opposing = [f"{other}{neighbour}{far}-out" for other in ("Main", "Loop")]
            home = (f"{berth}{near}-in", f"H{near}{n}", f"{berth}{far}", f"PW{n} PE{n}",
                    f"{near}{n} {berth} {far}{n}", [f"{berth}{far}-in", f"{berth}{near}-out"])
            starter = (f"{berth}{near}-out", f"{berth}{near}", f"L{line}", f"P{near}{n}",
                       f"{near}{n} L{line}", [f"{berth}{near}-in", *opposing])
            for name, signal, destination, points, clear, conflicts in (home, starter):
                sides = [points, ""] if track == "Main" else ["", points]
                yield [name, signal, destination, *sides, clear], conflicts


def write_chain(folder, routes):
    """The last loop has only as many routes as make up the number."""
    loops = -(-routes // 8)
    layout = ["layout 1", f'station "{loops} passing loops"', f"entry L0 L{loops}", f"exit L0 L{loops}"]
    layout += [line for n in range(loops) for line in loop_layout(n)]
    rows = [row for n in range(loops) for row in loop_rows(n)][:routes]
    names = {cells[0] for cells, _ in rows}
    table = ["route,signal,destination,normal,reverse,clear,conflicts"]
    table += [",".join([*cells, " ".join(c for c in conflicts if c in names)]) for cells, conflicts in rows]
    folder.mkdir(parents=True)
    (folder / "layout.txt").write_text("\n".join(layout) + "\n")
    (folder / "control-table.csv").write_text("\n".join(table) + "\n")


def measure(routes):
    with tempfile.TemporaryDirectory() as scratch:
        station = Path(scratch, "chain")
        write_chain(station, routes)
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        ran = subprocess.run([RAILPROOF, "prove", station, "--by-pairs", "--json"], capture_output=True, text=True)
        wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if ran.returncode != 4:
        raise SystemExit(f"{routes} routes: exit {ran.returncode}\n{ran.stderr}")
    result = json.loads(ran.stdout)
    if failing := [p["name"] for p in result["properties"] if p["result"] != "holds"]:
        raise SystemExit(f"{routes} routes: {failing} do not hold")
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    parts = len(result["parts"])
    print(f"| {routes:,} | {parts:,} | {result['states']:,} | {wall:.2f} | {cpu:.2f} | {1000 * cpu / routes:.1f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("routes", nargs="*", type=int, default=[10, 100, 1000])
    parser.add_argument("--write", type=Path, metavar="DIR", help="only write the first station, into a new folder")
    args = parser.parse_args()
    if args.write:
        return write_chain(args.write, args.routes[0])
    print("| routes | parts | states | wall s | CPU s | CPU ms a route |\n|---:|---:|---:|---:|---:|---:|")
    for routes in args.routes:
        measure(routes)


if __name__ == "__main__":
    main()
