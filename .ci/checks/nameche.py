"""nets/nameche says what the published facts say, and gives the published compatibility table."""

import itertools
import json
import re
import shutil
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

facts = json.loads((DATA / "stations/nameche/facts.json").read_text(encoding="utf-8"))
text = Path("nets/nameche/nameche.ssi").read_text(encoding="utf-8")
text = re.sub(r"U_IR\((\w+)\)", r"UIR_\1", re.sub(r"/\*.*?\*/", "", text, flags=re.S))
rules = re.split(r"\n(?=\S)", text)


def terms(head):
    """The tests and actions of the one rule that begins so."""
    (rule,) = [rule for rule in rules if rule.startswith(head)]
    return sorted(re.findall(r"\w+_\w+ [a-z]+", rule[len(head) :]))


def each(names, state):
    return [f"{name} {state}" for name in names]


for name, route in facts["routes"].items():
    commands = route["commands_points"]
    request = [f"{name} xs", f"{name} s", *commands, *(command.replace(" c", " cf") for command in commands)]
    request += each(route["request_needs_locks_free"], "f") + each(route["locks"] + route["subroutes"], "l")
    expect(f"request of {name}", terms(f"*Q_R({name[2:]})"), sorted(request))
    proving = each(route["signal_needs_clear"], "c") + each(route["signal_needs_locked"], "l")
    expect(f"signal of {name}", terms(f"*S_R({name[2:]})"), sorted(proving + route["signal_needs_points"]))
    expect(f"unsetting of {name}", terms(f"{name} xs if"), sorted(each(route["unset_after_train_passes"], "o")))
for name, tests in {**facts["subroute_is_freed_when"], **facts["lock_is_freed_when"]}.items():
    expect(f"release of {name}", terms(f"{name} f if"), sorted(tests))
for (point, lock), side in itertools.product(facts["point_is_held_by"].items(), "NR"):
    expect(f"condition of {point}", terms(f"*{point}{side}"), [f"{lock} f"])

expect("the proof of Namêche", railproof("prove", "nets/nameche").returncode, 0)
apart = {frozenset(pair.split()) for pair in facts["incompatible_pairs"]}
found = json.loads(railproof("compat", "nets/nameche", "--json").stdout)["compatible_sets"]
for size, count in [(2, 48), (3, 32), (4, 0)]:
    sets = itertools.combinations(facts["routes"], size)
    wanted = {frozenset(s) for s in sets if apart.isdisjoint(map(frozenset, itertools.combinations(s, 2)))}
    expect(f"sets of {size}", (set(map(frozenset, found.get(str(size), []))), len(wanted)), (wanted, count))

with tempfile.TemporaryDirectory() as folder:
    station = Path(shutil.copytree("nets/double-junction", Path(folder, "junction")))
    table = station / "control-table.csv"
    table.write_text(table.read_text().replace("AB AC AD AE", "AB AC AD AE DP"))
    ran = railproof("superfluous", station, "--json", "--as-given", "--routes", "1A,3A,5A,19A")
    results = {(c["owner"], c["condition"]): c["result"] for c in json.loads(ran.stdout)["conditions"]}
    expect("a track added to 3A", results["route 3A", "clear DP"], "not needed")
    expect("a track of 3A", results["route 3A", "clear AC"], "needed")
print("Namêche agrees with its facts")
