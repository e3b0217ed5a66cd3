"""What the checks against the shared data have in common."""

import os
import socket
import subprocess
from pathlib import Path

RAILPROOF = os.path.abspath(os.environ.get("RAILPROOF", "target/release/railproof"))
DATA = Path(os.environ.get("DATA", "../shared/data")).resolve()


def railproof(*args):
    return uncrashed(subprocess.run([RAILPROOF, *map(str, args)], capture_output=True, text=True))


def uncrashed(ran):
    """No check may take a panic or a signal for an answer, whatever else it expects."""
    if ran.returncode not in range(5) or "panicked at" in ran.stderr:
        raise SystemExit(f"{ran.args} crashed with exit code {ran.returncode}: {ran.stderr}")
    return ran


def some(what, items):
    """A loop over nothing would pass."""
    items = list(items)
    expect(f"there are {what}", bool(items), True)
    return items


def expect(what, got, wanted):
    if got != wanted:
        raise SystemExit(f"{what}: got {got!r}, wanted {wanted!r}")


def measured(*args):
    """Starts railproof. Returns a function that waits, and gives (exit code, output, peak bytes)."""
    child = subprocess.Popen([RAILPROOF, *map(str, args)], stdout=subprocess.PIPE, text=True)

    def wait():
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        return os.waitstatus_to_exitcode(status), output, usage.ru_maxrss * 1024

    return wait


def loopback_hosts(path, count):
    """Writes a hosts file of free ports on this machine."""
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    path.write_text("".join(f"127.0.0.1:{listener.getsockname()[1]}\n" for listener in listeners))
    for listener in listeners:
        listener.close()
    return path
