#!/usr/bin/env python3
"""Times small models, reading, a cluster and stations, and prints those tables of docs/performance.md.

usage: benches/run.py [small] [reading] [cluster] [stations]   (default: all)

Needs a release build, Debian's time, and the shared data.
Our time is the whole process, the best of up to five runs.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(PROJECT / ".ci/checks"))
from common import DATA, RAILPROOF, expect, loopback_hosts

JUNCTION = DATA / "nets/double-junction"
SCRATCH = Path(tempfile.mkdtemp())


def run(*commands):
    """Runs commands side by side. Gives the seconds, and each one's output and peak in MiB."""
    started = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": SCRATCH}
    children = [subprocess.Popen(["/usr/bin/time", "-f", "%M", *map(str, command)], **pipes) for command in commands]
    streams = [child.communicate() for child in children]
    return time.perf_counter() - started, [(out, int(err.split()[-1]) / 1024) for out, err in streams]


def best(*command, runs=5):
    seconds, [(output, peak)] = min(run([RAILPROOF, *command]) for _ in range(runs))
    return seconds, peak, output


def prove(inputs, counts, *options, runs=5):
    seconds, peak, output = best("prove", *inputs, "--json", *options, runs=runs)
    result = json.loads(output)
    expect(f"{inputs[0]} {options}", (result["verdict"], result["states"], result["transitions"]), ("safe", *counts))
    return seconds, peak


def contest(name):
    """The net, its states and transitions, and the most tokens in a place."""
    folder = DATA / "mcc/bench" / name
    answers = "".join(path.read_text() for path in (folder / "expected").iterdir())
    figure = lambda key: int(re.search(rf"STATE_SPACE {key} (\d+)", answers)[1])
    return [folder / "model.pnml"], (figure("STATES"), figure("TRANSITIONS")), figure("MAX_TOKEN_IN_PLACE")


def table(*heads):
    print(f"\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}", flush=True)


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def chain(places, tokens):
    """A PNML file of places in a row."""
    nodes = "".join(
        f'<place id="p{n + 1}"><name><text>place {n + 1}</text></name></place><transition id="t{n}"/>\n'
        f'<arc id="a{n}" source="p{n}" target="t{n}"/><arc id="b{n}" source="t{n}" target="p{n + 1}"/>\n'
        for n in range(places - 1)
    )
    first = f'<place id="p0"><initialMarking><text>{tokens}</text></initialMarking></place>'
    path = SCRATCH / "chain.pnml"
    path.write_text(f'<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">{first}{nodes}</page></net></pnml>')
    return path


def small():
    table("model", "horizontal", "vertical")
    case = [DATA / "nets/cases/crossing.fpn", DATA / "nets/cases/crossing.props"]
    for name, inputs, counts in (("8 states", case, (8, 16)), ("a million levels of one state", [chain(2, 10**6)], (10**6 + 1, 10**6))):
        row(name, *(f"{1000 * prove(inputs, counts, '--scan', scan)[0]:.0f} ms" for scan in ("horizontal", "vertical")))


def reading():
    def nets(transitions):
        graph = lambda n: f"input x{n} : a | b\ngraph G{n} : p | q\n p -> q on x{n} = b\n q -> p on x{n} = a if G{n // 2} at q\nend\n"
        path = SCRATCH / "large.fpn"
        path.write_text("".join(map(graph, range(transitions // 2))))
        return path

    table("`check` of", "time", "a tenth of it", "ratio")
    for name, make, size in (("100 MB of PNML", lambda places: chain(places, 1), 540_000), ("nets of 100,000 transitions", nets, 100_000)):
        whole, tenth = (best("check", make(count), runs=3)[0] for count in (size, size // 10))
        row(name, f"{whole:.3f} s", f"{tenth:.3f} s", f"{whole / tenth:.1f}")
    (SCRATCH / "deep.fpn").write_text("graph G : p p -> p if " + "(" * 10**6 + "true" + ")" * 10**6 + " end")
    row("a million nested brackets (refused)", f"{best('check', SCRATCH / 'deep.fpn')[0]:.3f} s", "", "")


def cluster():
    table("Referendum-PT-0015", "time", "peak of each process", "bytes sent a state")
    inputs, counts, _ = contest("Referendum-PT-0015")
    seconds, peak = prove(inputs, counts, "--threads", 2)
    row("one process, two threads", f"{seconds:.2f} s", f"{peak:.0f} MiB", "")
    command = lambda hosts, rank: [RAILPROOF, "prove", *inputs, "--json", "--threads", 1, "--cluster", hosts, "--rank", rank]
    together, ranks = min(run(*(command(hosts, rank) for rank in (0, 1))) for hosts in (loopback_hosts(SCRATCH / "hosts", 2) for _ in range(5)))
    results = [json.loads(output) for output, _ in ranks]
    expect("the cluster's counts", (results[0]["states"], results[0]["transitions"]), counts)
    peaks = ", ".join(f"{own:.0f} MiB ({own / peak:.0%})" for _, own in ranks)
    row("two processes, one thread each", f"{together:.2f} s ({together / seconds:.2f} times)", peaks, f"{sum(result['bytes_sent'] for result in results) / counts[0]:.1f}")


def stations():
    table("command", "result", "time", "peak")
    nets, flat = PROJECT / "nets", [JUNCTION / "junction.fpn", JUNCTION / "three-trains.props"]
    run([RAILPROOF, "import", DATA / "stations/swtbahn/full", "-o", "full"])
    for name, runs, *command in (
        ("`prove nets/nameche`", 3, "prove", nets / "nameche"),
        ("`prove --certificate`, three-train junction", 3, "prove", *flat, "--certificate", "proof"),
        ("`prove --by-pairs`, SWTbahn `full` (162 routes)", 1, "prove", "full", "--by-pairs"),
    ):
        seconds, peak, output = best(*command, "--json", runs=runs)
        result = json.loads(output)
        summary = f"`{result['verdict']}`, {result['states']:,} states"
        row(name, summary, f"{seconds:.2f} s", f"{peak:.0f} MiB")
    print(flush=True)
    subprocess.run([sys.executable, PROJECT / "benches/stations.py"], check=True, env={**os.environ, "RAILPROOF": RAILPROOF})


PARTS = {part.__name__: part for part in (small, reading, cluster, stations)}
try:
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
finally:
    shutil.rmtree(SCRATCH)
