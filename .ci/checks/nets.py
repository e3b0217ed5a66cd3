"""Every worked case and junction gives its expected result, in both scans, on 1, 2 and 5 threads."""

import json

from common import DATA, expect, railproof

EXIT_CODES = {"safe": 0, "unsafe": 1, "inconclusive": 3, "findings": 4}


def check(nets, properties, wanted, thread_counts=(1, 2, 5)):
    traces = None
    for scan in ("horizontal", "vertical"):
        for threads in thread_counts:
            what = f"{nets.name} with {properties.name}, {scan}, {threads} threads"
            ran = railproof("prove", nets, properties, "--json", "--scan", scan, "--threads", threads)
            expect(f"{what}: exit code {ran.stderr}", ran.returncode, EXIT_CODES[wanted["verdict"]])
            got = json.loads(ran.stdout)
            for key in wanted.keys() & {"verdict", "states", "transitions", "deadlocks", "depth"}:
                expect(f"{what}: {key}", got[key], wanted[key])
            fails = sorted(p["name"] for p in got["properties"] if p["result"] == "fails")
            lengths = {p["name"]: len(p["trace"]) for p in got["properties"] if "trace" in p}
            if "fails" in wanted:
                expect(f"{what}: fails", fails, sorted(wanted["fails"]))
                expect(f"{what}: shortest", lengths, wanted["shortest"])
            if "one_of" in wanted:
                hazards = [p["name"] for p in got["properties"] if p["kind"] == "safety" and p["name"] in fails]
                expect(f"{what}: unexpected hazards", set(hazards) - set(wanted["one_of"]), set())
                expect(f"{what}: trace length", {lengths[name] for name in hazards}, {wanted["trace_length"]})
            traces = traces or got["properties"]
            expect(f"{what}: the same traces", got["properties"], traces)


cases = sorted((DATA / "nets/cases").glob("*.json"))
expect("there are cases", bool(cases), True)
for case in cases:
    check(case.with_suffix(".fpn"), case.with_suffix(".props"), json.loads(case.read_text()))

junction = DATA / "nets/double-junction"
for line in (junction / "expected.jsonl").read_text().splitlines():
    wanted = json.loads(line)
    check(junction / wanted["nets"], junction / wanted["properties"], wanted)
