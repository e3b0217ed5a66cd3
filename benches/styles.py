#!/usr/bin/env python3
"""Writes a station whose logic is in neither the library's style nor that of free-wired relays.

    styles.py STYLE SHAPE SIZE FOLDER [--fault NAME]

elements   Each section is an element. A request passes from one to the next as an event, the grant
           comes back the same way, and the release follows the train. No graph knows a whole route.
holders    Each section has a variable that names the route which holds it. Two buttons set a route.

A fault is wired into one route in the middle of the station, and allows an accident.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from shapes import SHAPES, Leg, Plan, Route

FAULTS = {
    "track": "the berth is never tested",
    "detection": "the first point is not proved",
    "approach": "a cancelled route is freed whatever is on the approach",
    "early": "the first section is freed under the train",
}


@dataclass
class Wiring:
    plan: Plan
    routes: list[Route]
    fault: str
    victim: Route

    def is_clear(self, leg: Leg) -> str:
        is_cut = self.fault == "track" and leg == self.victim.legs[-1]
        return "true" if is_cut else f"{leg.section} = free"

    def is_proved(self, leg: Leg) -> str:
        is_cut = self.fault == "detection" and leg == self.victim.legs[0]
        detected = f" and {leg.point}.detected = {leg.side}" if leg.point and not is_cut else ""
        return self.is_clear(leg) + detected

    def is_left(self, leg: Leg) -> str:
        return "true" if self.fault == "early" and leg == self.victim.legs[0] else self.is_clear(leg)

    def equipment(self) -> Iterator[str]:
        yield from (f"input {section} : free | occupied" for section in self.plan.sections())
        for section in self.plan.points:
            yield f"output P{section} : normal | reverse\ninput P{section}.detected : normal | reverse | none"
        for signal in self.plan.signals:
            yield f"output {signal} : closed | open\nmessage cancel.{signal}\ntimer wait.{signal} 120 s"

    def aspect(self, signal: str, proved: str, frees: str) -> Iterator[str]:
        """A signal's transitions from `set` on."""
        berth, first = self.plan.signals[signal]
        unseen = "true" if self.fault == "approach" and signal == self.victim.signal else f"{berth} = free"
        yield f"  set -> open if {proved} do {signal} := open"
        yield f"  open -> shut if not ({proved}) do {signal} := closed"
        for place in ("open", "shut", "timing"):
            yield f"  {place} -> idle on {first} = occupied if {berth} = occupied do {signal} := closed, stop wait.{signal}{frees}"
        yield f"  set -> idle on cancel.{signal} do {signal} := closed{frees}"
        for place in ("open", "shut"):
            yield f"  {place} -> idle on cancel.{signal} if {unseen} do {signal} := closed{frees}"
            yield f"  {place} -> timing on cancel.{signal} do {signal} := closed, start wait.{signal}"
        yield f"  timing -> idle on wait.{signal} expires do {signal} := closed{frees}"
        yield "end"


def element(wiring: Wiring, section: str, berths: dict[Leg, list[str]]) -> Iterator[str]:
    """`berths` has those that are reached by each way through the section."""
    for before in dict.fromkeys(leg.before for leg in berths):
        link, own = f"{before}.{section}", [leg for leg in berths if leg.before == before]
        seeks = [f"seek.{link}.{berth}" for leg in own for berth in berths[leg]]
        yield from (f"event {name}" for name in [*seeks, f"grant.{link}", f"deny.{link}", f"drop.{link}"])
        yield f"graph Refuse.{link} : ready\n  ready -> ready on {', '.join(seeks)}"
        yield f"    if not (Element.{section} at free and {wiring.is_clear(own[0])}) do emit deny.{link}\nend"
        proved = " or ".join(
            f"Element.{section} at held.{before}.{leg.after or 'end'} and {wiring.is_proved(leg)}"
            + (f" and Proved.{section}.{leg.after} at yes" if leg.after else "")
            for leg in own
        )
        yield f"graph Proved.{link} : no | yes\n  no -> yes if {proved}\n  yes -> no if not ({proved})\nend"
    ways = {leg: f"{leg.before}.{leg.after or 'end'}" for leg in berths}
    places = [f"{stage}.{way}" for way in ways.values() for stage in ("asked", "held", "trailing")]
    yield f"graph Element.{section} : free | {' | '.join(places)}"
    for leg, way in ways.items():
        back, on = f"{leg.before}.{section}", f"{section}.{leg.after}"
        for berth in berths[leg]:
            place, event = ("asked", f"seek.{on}.{berth}") if leg.after else ("held", f"grant.{back}")
            yield f"  free -> {place}.{way} on seek.{back}.{berth} if {wiring.is_clear(leg)} do emit {event}"
        if leg.after:
            yield f"  asked.{way} -> held.{way} on grant.{on} do {leg.point} := {leg.side}, emit grant.{back}"
            yield f"  asked.{way} -> free on deny.{on} do emit deny.{back}"
        yield f"  held.{way} -> trailing.{way} on drop.{back}"
        yield f"  trailing.{way} -> free if {wiring.is_left(leg)}" + (f" do emit drop.{on}" if leg.after else "")
    yield "end"


def elements(wiring: Wiring) -> Iterator[str]:
    sections: dict[str, dict[Leg, list[str]]] = {}
    for route in wiring.routes:
        for leg in route.legs:
            berths = sections.setdefault(leg.section, {}).setdefault(leg, [])
            berths += [] if route.berth in berths else [route.berth]
    for section, own in sections.items():
        yield from element(wiring, section, own)
    for signal, (berth, first) in wiring.plan.signals.items():
        link, routes = f"{berth}.{first}", [route for route in wiring.routes if route.signal == signal]
        yield from (f"message ask.{route.name}" for route in routes)
        yield f"graph Start.{signal} : idle | asking | set | open | shut | timing"
        yield from (f"  idle -> asking on ask.{route.name} do emit seek.{link}.{route.berth}" for route in routes)
        yield f"  asking -> set on grant.{link}\n  asking -> idle on deny.{link}"
        yield from wiring.aspect(signal, f"Proved.{link} at yes", f", emit drop.{link}")


def holders(wiring: Wiring) -> Iterator[str]:
    signals, berths = wiring.plan.signals, list(dict.fromkeys(route.berth for route in wiring.routes))
    yield from (f"message from.{signal}" for signal in signals)
    yield from (f"message to.{berth}" for berth in berths)
    for section in wiring.plan.sections():
        held = [(route, at) for route in wiring.routes for at, leg in enumerate(route.legs) if leg.section == section]
        yield f"indicator holder.{section} : none | {' | '.join(route.name for route, _ in held)}"
        yield f"graph Free.{section} : ready"
        for route, at in held:
            behind = f"holder.{route.legs[at - 1].section} != {route.name}" if at else f"Start.{route.signal} at idle"
            yield f"  ready -> ready if holder.{section} = {route.name} and {behind} and {wiring.is_left(route.legs[at])}"
            yield f"    do holder.{section} := none"
        yield "end"
    for signal in signals:
        routes = [route for route in wiring.routes if route.signal == signal]
        yield f"graph Start.{signal} : idle | set | open | shut | timing"
        for route in routes:
            free = " and ".join(f"holder.{leg.section} = none and {wiring.is_clear(leg)}" for leg in route.legs)
            takes = [f"holder.{leg.section} := {route.name}" for leg in route.legs]
            takes += [f"{leg.point} := {leg.side}" for leg in route.legs if leg.point]
            yield f"  idle -> set on to.{route.berth} if Panel at chose.{signal} and {free}\n    do {', '.join(takes)}"
        proved = " or ".join(
            " and ".join(f"holder.{leg.section} = {route.name} and {wiring.is_proved(leg)}" for leg in route.legs)
            for route in routes
        )
        yield from wiring.aspect(signal, proved, "")
    yield f"graph Panel : waiting | {' | '.join(f'chose.{signal}' for signal in signals)}"
    for signal in signals:
        yield f"  waiting -> chose.{signal} on from.{signal}"
        yield f"  chose.{signal} -> waiting on {', '.join(f'to.{berth}' for berth in berths)}"
    yield "end"


STYLES = {"elements": elements, "holders": holders}


def write(style: str, shape: str, size: int, folder: Path, fault: str = "") -> None:
    plan = SHAPES[shape](size)
    routes = plan.routes()
    inner = [route for route in routes if route.berth not in plan.ends]
    wiring = Wiring(plan, routes, fault, inner[len(inner) * 3 // 4])
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "layout.txt").write_text(plan.layout())
    (folder / "logic.fpn").write_text("\n".join([*wiring.equipment(), *STYLES[style](wiring)]) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("style", choices=STYLES)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fault", choices=FAULTS, default="")
    given = parser.parse_args()
    write(given.style, given.shape, given.size, given.folder, given.fault)
