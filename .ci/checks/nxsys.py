"""The five NXSYS stations import, start as documented, and show what is documented of them."""

import json
import re
import tempfile
from pathlib import Path

from common import DATA, expect, railproof

# Each root file, with the relays that are up after the start-up and those that nothing drives.
# Atlantic is documented with 327 up: this count leaves out the detection of its two coupled dummy levers.
STATIONS = {
    "Progman/progman.trk": (181, 5),
    "Islington/islingtn.trk": (150, 15),
    "Duckburg/db7.trk": (210, 22),
    "Atlantic/atlantic.trk": (325, 27),
    "irt240/irt.240tl.trk": (808, 54),
}
# The documented steps after which the relays never rest, with the detection that drops between them.
ENDLESS = {
    "Islington": "2121T = down;12PB = up;12PB = down;48PB = up",
    "Atlantic": "216PB = up;216PB = down;8236PB = up;8236NVP = down;1645NVP = down;8236PB = down;233RL = up;233NWP = down;233RL = down;222XPB = up",
}

with tempfile.TemporaryDirectory() as folder:
    scratch = Path(folder)
    for root, documented in STATIONS.items():
        station = scratch / Path(root).parent
        expect(f"import of {root}", railproof("import", DATA / "stations/nxsys" / root, "-o", station).returncode, 0)
        ran = railproof("generate", station, "--trains", "any", "-o", scratch / "nets", "--force")
        nets = (scratch / "nets/station.fpn").read_text(encoding="utf-8")
        picked = len(re.findall(r"^(?:input|indicator) \S+ : up \| down", nets, re.MULTILINE))
        expect(f"the start of {root}", (picked, ran.stderr.count("is read but never driven")), documented)

    for name, steps in ENDLESS.items():
        (scratch / "steps.txt").write_text(steps.replace(";", "\n"), encoding="utf-8")
        ran = railproof("run", scratch / name, "--trains", "any", "--track-failure", "--script", scratch / "steps.txt")
        expect(f"the endless reaction at {name}", "safety property stable fails" in ran.stdout, True)

    proof = scratch / "proof"
    options = ["--trains", "any", "--keep-going", "--track-failure", "--max-time", "12", "--json"]
    ran = railproof("prove", scratch / "Duckburg", *options, "--certificate", proof)
    results = {each["name"]: each["result"] for each in json.loads(ran.stdout)["properties"]}
    expect("the omission at signal 1738", results["rule.track_proved.S1738.T1736"], "fails")
    expect("the certificate", railproof("verify", proof).returncode, 0)
print(f"{len(STATIONS)} relay stations import and start")
