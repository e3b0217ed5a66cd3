"""Track plans of any size, with the routes from each signal to the next."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Leg:
    """A way through one section. `after` is empty at the end of the line."""

    before: str
    section: str
    after: str
    point: str = ""
    side: str = ""


@dataclass(frozen=True)
class Route:
    signal: str
    legs: tuple[Leg, ...]

    @property
    def berth(self) -> str:
        return self.legs[-1].section

    @property
    def name(self) -> str:
        return f"{self.signal}_{self.berth}"


@dataclass
class Plan:
    ends: list[str]
    points: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    signals: dict[str, tuple[str, str]] = field(default_factory=dict)

    def signal(self, berth: str, into: str) -> None:
        self.signals[f"S{berth}{into}"] = (berth, into)

    def sections(self) -> list[str]:
        return list(dict.fromkeys([*self.points, *(berth for berth, _ in self.signals.values())]))

    def layout(self) -> str:
        lines = ["layout 1", "stopping-time 90 s", f"entry {' '.join(self.ends)}", f"exit {' '.join(self.ends)}"]
        lines += [f"point P{own} in {own} stem {s} normal {n} reverse {r}" for own, (s, n, r) in self.points.items()]
        lines += [f"signal {name} from {berth} to {into}" for name, (berth, into) in self.signals.items()]
        return "\n".join(lines) + "\n"

    def ways(self, before: str, section: str) -> Iterator[tuple[Leg, ...]]:
        """Every section without points is a berth, where routes end."""
        if section not in self.points:
            yield (Leg(before, section, ""),)
            return
        stem, normal, reverse = self.points[section]
        for side, branch in (("normal", normal), ("reverse", reverse)):
            if before in (stem, branch):
                leg = Leg(before, section, branch if before == stem else stem, f"P{section}", side)
                yield from ((leg, *rest) for rest in self.ways(section, leg.after))

    def routes(self) -> list[Route]:
        """The first way from each signal to each berth."""
        found: dict[str, Route] = {}
        for signal, (berth, into) in self.signals.items():
            for legs in self.ways(berth, into):
                found.setdefault(Route(signal, legs).name, Route(signal, legs))
        return list(found.values())


def chain(loops: int) -> Plan:
    """A single line with passing loops. Each has eight routes."""
    plan = Plan(["B0", f"B{loops}"])
    for i in range(loops):
        for throat, line in ((f"W{i}", f"B{i}"), (f"E{i}", f"B{i + 1}")):
            plan.points[throat] = (line, f"M{i}", f"L{i}")
            for berth in plan.points[throat]:
                plan.signal(berth, throat)
    return plan


def crossovers(stages: int) -> Plan:
    """Two lines worked both ways, with a crossover each way at every stage. Each has eight routes."""
    plan = Plan(["U0", "D0", f"U{stages}", f"D{stages}"])
    for i in range(stages):
        plan.points[f"UA{i}"] = (f"U{i}", f"UB{i}", f"DA{i}")
        plan.points[f"DA{i}"] = (f"DB{i}", f"D{i}", f"UA{i}")
        plan.points[f"DB{i}"] = (f"DA{i}", f"D{i + 1}", f"UB{i}")
        plan.points[f"UB{i}"] = (f"U{i + 1}", f"UA{i}", f"DB{i}")
        for line in "UD":
            plan.signal(f"{line}{i}", f"{line}A{i}")
            plan.signal(f"{line}{i + 1}", f"{line}B{i}")
    return plan


def ladder(roads: int) -> Plan:
    """A through yard with a ladder at each end. Each road has four routes."""
    plan = Plan(["West", "East"])
    for side, line in (("W", "West"), ("E", "East")):
        plan.signal(line, f"{side}0")
        for i in range(roads - 1):
            onward = f"{side}{i + 1}" if i < roads - 2 else f"R{roads - 1}"
            plan.points[f"{side}{i}"] = (f"{side}{i - 1}" if i else line, onward, f"R{i}")
        for i in range(roads):
            plan.signal(f"R{i}", f"{side}{min(i, roads - 2)}")
    return plan


SHAPES = {"chain": chain, "crossovers": crossovers, "ladder": ladder}
