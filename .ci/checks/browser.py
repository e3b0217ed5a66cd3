"""Steps through a collision in headless Chromium, with real key presses, and reads the PDF."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from common import expect, railproof

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--remote-debugging-pipe",
] + (["--no-sandbox"] if os.geteuid() == 0 else [])
HOSTILE = "<script>document.title='run'</script><img src=x> Namêche"


class Page:
    """One tab, driven over the browser's debugging pipe."""

    def __init__(self, profile):
        (their_input, ours_out), (ours_in, their_output) = os.pipe(), os.pipe()
        # The browser wants the two pipes as descriptors 3 and 4.
        wiring = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null'
        self.browser = subprocess.Popen(
            ["sh", "-c", wiring, "sh", "chromium", *FLAGS, f"--user-data-dir={profile}"],
            stdin=their_input, stdout=their_output, stderr=subprocess.DEVNULL)
        os.close(their_input)
        os.close(their_output)
        self.out, self.into, self.unread = ours_out, ours_in, b""
        self.calls, self.session, self.errors = 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)
        self.call("Runtime.enable")

    def call(self, method, **params):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params, **self.session}
        os.write(self.out, json.dumps(request).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                more = os.read(self.into, 1 << 16)
                expect("the browser is running", bool(more), True)
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            message = json.loads(text)
            if message.get("method") == "Runtime.exceptionThrown":
                self.errors.append(message["params"])
            if message.get("id") == self.calls:
                return message["result"]

    def value(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def open(self, file):
        self.call("Page.navigate", url=file.as_uri())
        for _ in range(300):
            if self.value("document.readyState + location.href") == "complete" + file.as_uri():
                return
            time.sleep(0.1)
        raise SystemExit(f"{file} did not load")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll({selector!r})].map((each) => each.textContent)")

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, code=key)

    def click(self, selector):
        self.value(f"document.querySelector({selector!r}).click()")

    def close(self):
        os.close(self.out)
        try:
            self.browser.wait(20)
        finally:
            self.browser.kill()


def step_through(page, steps):
    last = len(steps)
    expect("the start", page.texts("#position"), [f"Step 0 of {last}"])
    for number, step in enumerate(steps, 1):
        expect("no hazard yet", "!" in page.texts("#overlay text") or "safety" in page.texts("#flags")[0], False)
        page.press("ArrowRight")
        expect(f"step {number}", page.texts("#caption"), ["; ".join(step["says"])])
        expect("what fired", len(page.texts(".fired")), len(step["fired"]))
    drawn = page.texts("#overlay text")
    expect("both trains and the hazard", {"T1", "T2", "!"} <= set(drawn), True)
    expect("the hazard in words", "rear-end collision on AC" in page.texts("#flags")[0], True)
    expect("one token a graph", page.texts(".token").count("●"), len(page.texts(".nets figure")))
    page.press("ArrowLeft")
    page.click("#back")
    expect("back twice", page.texts("#position"), [f"Step {last - 2} of {last}"])
    page.click("#first")
    expect("no train at the start", "T1" in page.texts("#overlay text"), False)
    page.click("#out button")
    expect("browsing the tree", page.texts("#place"), ["State tree: state 1"])


def pdf_text(certificate):
    command = ["pdftotext", "-layout", certificate / "report.pdf", "-"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
    station, proof = Path(work, "station"), Path(work, "proof")
    shutil.copytree("certificates/unsafe/inputs/double-junction", station)
    layout = station / "layout.txt"
    layout.write_text(layout.read_text("utf-8").replace("Double junction", HOSTILE), "utf-8")
    proved = railproof("prove", station, "--routes", "1A,3A,3B,5A", "--certificate", proof, "--json")
    expect("the verdict", proved.returncode, 1)
    results = json.loads(proved.stdout)["properties"]

    page = Page(Path(work, "profile"))
    try:
        page.open(proof / "report.html")
        step_through(page, next(each["trace"] for each in results if (each["kind"], each["result"]) == ("safety", "fails")))
        expect("the name as text", page.value("document.title"), f"Proof report: {HOSTILE}")
        expect("elements made from a name", page.texts("img"), [])
        expect("script errors", page.errors, [])
    finally:
        page.close()

    text = pdf_text(proof)
    hashes = json.loads((proof / "certificate.json").read_text("utf-8"))["files"]
    wanted = ["<script>", "Namêche", "Postulates", "Signature", hashes["inputs/station/layout.txt"]]
    expect("missing from the PDF", [each for each in wanted + [r["name"] for r in results] if each not in text], [])
    expect("the table's headings are repeated", text.count("Claim") > 1, True)
