"""Draws a system as a designer might: a line with its components and branches, and the lines that are tied to it."""

import math
import random
from dataclasses import replace

from planting_pipe import Attributes, Line, Node, Tip, along, direction, dot, scaled, unit
from planting_sizes import MIN_CUT, Size
from planting_steel import Box, Point, around, point, text

UP: Point = (0, 0, 1)
AXES: list[Point] = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), UP, (0, 0, -1)]
VALVES = ["ball", "gate", "globe", "butterfly"]
CHAINS_AT_NOZZLES = [["butterfly"], ["gate"], ["bellows"], ["hose"], ["check", "butterfly"], ["strainer", "ball"]]
CHAINS_AT_NOZZLES += [["butterfly", "strainer", "butterfly"]]
"""From the nozzle outwards."""
CHAINS_IN_LINE = [["ball", "meter", "ball"], ["gate", "strainer"], ["check", "globe"], ["butterfly", "bellows"]]


def graded(bearing: float, fall: float) -> Point:
    """Up a drain, a hair steeper than its fall so that rounding leaves enough."""
    return unit((math.cos(math.radians(bearing)), math.sin(math.radians(bearing)), fall * 1.002))


class System:
    def __init__(self, draw: random.Random, name: str) -> None:
        self.draw, self.name = draw, name
        self.lines: list[Line] = []
        self.equipment: dict[str, Box] = {}
        self.features: set[str] = set()

    def has(self, feature: str, chance: float) -> bool:
        """Decides whether to draw a feature, and notes it."""
        is_drawn = self.draw.random() < chance
        self.features |= {feature} if is_drawn else set()
        return is_drawn

    def start(self, at: Point, way: Point, size: Size, source: Attributes, taken: float) -> Tip:
        name = f"{self.name}{len(self.lines) + 1}"
        self.lines.append(line := Line(Node(name, "source", point([*at]), source), size))
        return Tip(self.draw, line, line.source, at, way, size, taken)

    def draw_line(self, at: Point) -> None:
        draw = self.draw
        size, way = Size(draw.choice([25, 32, 40, 50, 50, 65, 80, 80, 100, 125, 150, 200])), draw.choice(AXES[:5])
        facing = self.slanted(way) if self.has("oblique end", 0.12) else way
        tip = self.start(at, facing, size, {"at": text(at), "facing": direction(facing)}, 0)
        self.add_equipment(tip.run, scaled(facing, -1), size)
        if self.has("bolted to a nozzle", 0.35):
            self.add_chain(tip, draw.choice(CHAINS_AT_NOZZLES), ("nozzle", "flange"))
        else:
            tip.taken, bore = self.choose_nozzle(tip.run.described, size)
            tip.add_body(0, bore.flange, bore)
        if facing != way:
            tip.turn(way)
        items = ["elbow"] * draw.choice([0, 1, 1, 2, 2]) + ["components"] * draw.choice([0, 1, 1, 2])
        for item, chance in ("branch", 0.35), ("stand-by", 0.2), ("branch line", 0.3), ("bypass", 0.2):
            items += [item] * (draw.random() < chance)
        draw.shuffle(items)
        for position, item in enumerate(items):
            self.add_item(tip, item)
            # Pipe that serves several terminals keeps the line's size.
            is_last_tee = item == "branch" and not {"branch", "stand-by"} & set(items[position + 1 :])
            if is_last_tee and not tip.least_cut and self.has("reducer in the run", 0.3):
                tip.reduce(draw.choice(size.reduced()))
        self.end(tip)
        for line in self.lines:
            rises = {math.copysign(1, b[2] - a[2]) for a, b in (own.ends for own in line.segments()) if a[2] != b[2]}
            if len(rises) == 1 and self.has("no-pockets", 0.3):
                line.described["no-pockets"] = draw.choice(["high", "low", "both"])

    def add_item(self, tip: Tip, item: str) -> None:
        if item == "elbow":
            tip.turn(self.onward_way(tip))
        elif item == "components":
            self.add_components(tip)
        elif item == "bypass":
            self.add_bypass(tip)
        else:
            self.add_branch(tip, item)

    def onward_way(self, tip: Tip) -> Point:
        """Square to the pipe. A way that it has gone before would make a needless jog, and it seldom turns back."""
        square = [way for way in AXES if abs(dot(way, tip.way)) < 1e-9]
        fresh = [way for way in square if way not in tip.ways] or square
        onward = [way for way in fresh if scaled(way, -1) not in tip.ways]
        return self.draw.choice(onward if onward and self.draw.random() < 0.85 else fresh)

    def slanted(self, way: Point) -> Point:
        aside = self.draw.choice([other for other in AXES if dot(other, way) == 0])
        return unit(along(way, aside, math.tan(math.radians(self.draw.choice([20, 30, 45, 45, 60])))))

    def add_equipment(self, nozzle: Node, behind: Point, size: Size) -> None:
        if behind in AXES and self.has("equipment", 0.3):
            half, name = size["flange-diameter"] / 2 + self.draw.randint(50, 250), f"equipment-{nozzle.id}"
            self.equipment[name], nozzle.described["equipment"] = around([along(nozzle.at, behind, half)], half), name

    def choose_nozzle(self, described: Attributes, size: Size) -> tuple[float, Size]:
        """Returns what it takes of its straight, and its own size."""
        bore = self.draw.choice(size.reduced()) if size.reduced() and self.has("nozzle-dn", 0.2) else size
        described |= {"nozzle-dn": bore.dn} if bore != size else {}
        is_flanged = self.has("flanged nozzle", 0.85)
        described |= {} if is_flanged else {"flanged": "false"}
        return bore.flange * is_flanged + size["reducer"] * (bore != size), bore

    def add_chain(self, tip: Tip, kinds: list[str], ends: tuple[str, str], is_reversed: bool = False) -> list[Node]:
        """Each is near the one before it; or the one after it, if the chain ends at a nozzle."""
        mates, nodes = [ends[0], *["component"] * (len(kinds) - 1), ends[1]], [tip.run]
        for position, kind in enumerate(kinds):
            nodes.append(tip.add_component(kind, (mates[position], mates[position + 1]), is_reversed=is_reversed))
            if mates[position] != "flange":
                held, other = (nodes[-2], nodes[-1]) if ends[1] == "nozzle" else (nodes[-1], nodes[-2])
                held.described["near"] = other.id
        self.features |= {"component"} | ({"bolted together"} if len(kinds) > 1 else set())
        return nodes[1:]

    def add_components(self, tip: Tip) -> None:
        """A valve, a bolted chain, or a meter with straight runs."""
        draw = self.draw
        if self.has("straight runs", 0.25):
            before, after = (tip.size.dn * times for times in draw.choice([(5, 3), (10, 5), (3, 2)]))
            tip.least_cut = max(tip.least_cut, before - tip.size.flange, 1)
            [node] = self.add_chain(tip, ["meter"], ("flange", "flange"))
            node.described |= {"before": before, "after": after}
            tip.least_cut = max(after - tip.size.flange, 1)
        else:
            kinds = draw.choice(CHAINS_IN_LINE) if draw.random() < 0.4 else [draw.choice([*VALVES, "check", "strainer"])]
            node = self.add_chain(tip, kinds, ("flange", "flange"))[0]
        if self.has("attitude", 0.35):
            node.described["attitude"] = "upright" if tip.way[2] else "level"
        if self.has("region", 0.2):
            low, high = (point([value + sign * draw.randint(50, 500) for value in node.at]) for sign in (-1, 1))
            node.region = low, high

    def outlet_size(self, run: Size) -> Size:
        return self.draw.choice([run, run, *run.smaller()[-6:]])

    def add_tee(self, tip: Tip, size: Size, cut: float | None = None, is_wye: bool = False) -> float:
        """Returns what it takes of its outlet."""
        back, onwards, outlet = tip.size.tee(size, is_wye)
        is_olet = tip.size.takes_olet(size)
        self.features.add("olet" if is_olet else "equal tee" if size == tip.size else "reducing tee")
        # An olet needs a pipe to sit on.
        tip.advance(back, onwards, max(tip.cut() if cut is None else cut, MIN_CUT * is_olet))
        tip.least_cut = MIN_CUT * is_olet
        return outlet

    def tie_to(self, host: Tip, chance_of_near: float) -> Attributes:
        described: Attributes = {"on": host.run.id}
        if self.has("tie near a node", chance_of_near):
            described |= self.near(host.run, host.depth - host.run.depth - host.run.half_body)
        return described

    def near(self, node: Node, pipe: float) -> Attributes:
        return {"near": node.id, "within": math.ceil(pipe) + self.draw.choice([10, 100, 400])}

    def add_branch(self, tip: Tip, kind: str) -> None:
        """To another terminal, from a stand-by pump, or as a line of its own."""
        self.features.add(kind)
        size = tip.size if kind == "stand-by" else self.outlet_size(tip.size)
        taken, way = self.add_tee(tip, size), self.onward_way(tip)
        if kind == "branch line":
            branch = self.start(tip.at, way, size, self.tie_to(tip, 0.25), taken)
        else:
            branch = replace(tip, way=way, size=size, taken=taken, least_cut=0)
        branch.ways = (scaled(tip.way, -1),) if kind == "stand-by" else ()
        items = ["elbow"] * self.draw.choice([0, 1, 1]) + ["components"] * (kind != "stand-by" and self.draw.random() < 0.4)
        for item in self.draw.sample(items, len(items)):
            self.add_item(branch, item)
        if kind == "stand-by":
            self.end_bolted(branch, [self.draw.choice(VALVES), "check"], is_inlet=True)
        else:
            self.end(branch)

    def add_bypass(self, tip: Tip) -> None:
        """Round some components, with a valve of its own."""
        self.features.add("bypass")
        size, kind, aside = self.outlet_size(tip.size), self.draw.choice(VALVES), self.onward_way(tip)
        outlet, elbow, body = self.add_tee(tip, size), size["elbow"], size.face_to_face(kind) + 2 * size.flange
        bypass = self.start(tip.at, aside, size, self.tie_to(tip, 0.25), outlet)
        self.add_components(tip)
        lacking = 2 * (elbow + MIN_CUT) + body - math.dist(bypass.at, tip.at)
        self.add_tee(tip, size, max(lacking, MIN_CUT + self.draw.randint(0, 300)))
        between = math.dist(bypass.at, tip.at) - 2 * elbow - body
        flanges = (size["flange-diameter"] + tip.size["flange-diameter"]) / 2
        leg = max(flanges - outlet - elbow, MIN_CUT) + self.draw.randint(10, 250)
        bypass.turn(tip.way, leg)
        bypass.add_component(kind, ("flange", "flange"), between / 2)
        bypass.turn(scaled(aside, -1), between / 2)
        bypass.advance(outlet, 0, leg)
        bypass.add_node("terminal", self.tie_to(tip, 0.25))

    def end(self, tip: Tip) -> None:
        valve = None
        if self.has("near, within a length", 0.2):
            [valve] = self.add_chain(tip, [self.draw.choice(VALVES)], ("flange", "flange"))
        if self.has("oblique end", 0.12):
            tip.turn(self.slanted(tip.way))
        if valve is None and self.has("bolted to a nozzle", 0.3):
            return self.end_bolted(tip, self.draw.choice(CHAINS_AT_NOZZLES)[::-1])
        described: Attributes = {}
        takeout, bore = self.choose_nozzle(described, tip.size)
        if bore != tip.size and tip.way in AXES[:4] and self.has("eccentric reducer", 0.5):
            described["flat"], step = self.draw.choice(["top", "bottom"]), tip.size.radius - bore.radius
            tip.advance(0, takeout - tip.size["reducer"])
            tip.step(along(along(tip.at, tip.way, tip.size["reducer"]), UP, step if described["flat"] == "top" else -step))
            tip.advance(0, 0, 0)
        else:
            tip.advance(takeout, 0, tip.cut() or (0 if takeout else MIN_CUT))
        tip.add_body(bore.flange, 0, bore)
        terminal = self.add_terminal(tip, described)
        if valve:
            # A shorter limit would mean that the valve is bolted on.
            valve.described |= self.near(terminal, max(terminal.depth - valve.depth - valve.half_body, bore.flange))

    def end_bolted(self, tip: Tip, kinds: list[str], is_inlet: bool = False) -> None:
        self.features.add("bolted to a nozzle")
        last = self.add_chain(tip, kinds, ("flange", "nozzle"), is_inlet)[-1]
        tip.advance(0, 0, 0)
        last.described["near"] = self.add_terminal(tip, {"flow": "in"} if is_inlet else {}).id

    def add_terminal(self, tip: Tip, described: Attributes) -> Node:
        place: Attributes = {"at": text(point([*tip.at])), "facing": direction(scaled(tip.way, -1)), "dn": tip.size.dn}
        terminal = tip.add_node("terminal", place | described)
        self.add_equipment(terminal, tip.way, tip.size)
        return terminal

    def draw_drain(self, outfall: Point) -> None:
        """From its outfall up to one to three gullies, each on a riser."""
        draw = self.draw
        self.features.add("drain with a fall")
        size, bearing, ratio = Size(draw.choice([40, 50, 65, 80, 100])), 90 * draw.randrange(4), draw.choice([50, 50, 100, 25])
        facing = UP if draw.random() < 0.5 else graded(bearing, 0)
        source: Attributes = {"at": text(outfall), "facing": direction(facing), "flanged": "false"}
        tip = self.start(outfall, UP if facing == UP else graded(bearing, 1 / ratio), size, source, 0)
        tip.line.described |= {"drain": "true", "fall": f"1:{ratio}"}

        def cut() -> float:
            return draw.randint(200, 1500)

        def rise_to_gully(pipe: Tip) -> None:
            pipe.turn(UP, cut())
            pipe.advance(0, 0, draw.randint(100, 800))
            self.add_terminal(pipe, {"flanged": "false"})

        if facing == UP:
            tip.turn(graded(bearing, 1 / ratio), draw.randint(100, 800))
        items, hand = ["wye"] * draw.choice([0, 1, 1, 2]) + ["elbow"] * draw.choice([0, 0, 1, 2]), draw.choice([45, -45])
        for item in draw.sample(items, len(items)):
            if item == "elbow":
                bearing += hand
                tip.turn(graded(bearing, 1 / ratio), cut())
            else:
                outlet, way = draw.choice([size, *size.smaller()[-3:]]), graded(bearing + draw.choice([45, -45]), 1 / ratio)
                taken = self.add_tee(tip, outlet, cut(), is_wye=True)
                self.features.add("wye")
                rise_to_gully(replace(tip, way=way, size=outlet, taken=taken))
        rise_to_gully(tip)
