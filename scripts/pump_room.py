#!/usr/bin/env python3
"""Writes the steel and equipment of samples/pump-room, as a faceted STEP file with a name for each part.

    scripts/pump_room.py > samples/pump-room/pump-room.step
"""
import math
import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Point = tuple[float, float, float]
# A solid is a flat outline and the step that it is swept along.
Prism = tuple[list[Point], Point]

LENGTH, WIDTH, HEIGHT = 9000, 6000, 3200
INNER_BULKHEAD = 6000
FRAME_SPACING = 750
SIDES = 16


def plus(a: Point, b: Point, times: float = 1) -> Point:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


def dot(a: Point, b: Point) -> float:
    return sum(p * q for p, q in zip(a, b))


def cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def unit(vector: Point) -> Point:
    return plus((0, 0, 0), vector, 1 / math.hypot(*vector))


def normal(outline: Sequence[Point]) -> Point:
    total: Point = (0, 0, 0)
    for index, corner in enumerate(outline):
        total = plus(total, cross(outline[index - 1], corner))
    return unit(total)


def box(low: Point, high: Point) -> Prism:
    (x, y, z), (far_x, far_y, top) = low, high
    return [(x, y, z), (far_x, y, z), (far_x, far_y, z), (x, far_y, z)], (0, 0, top - z)


def cylinder(start: Point, end: Point, radius: float) -> Prism:
    step = plus(end, start, -1)
    across = unit(cross(step, (0, 0, 1) if step[0] or step[1] else (1, 0, 0)))
    up = cross(unit(step), across)
    angles = [2 * math.pi * side / SIDES for side in range(SIDES)]
    return [plus(plus(start, across, radius * math.cos(angle)), up, radius * math.sin(angle)) for angle in angles], step


def beam(x: float) -> Prism:
    """A tee bar under the deckhead."""
    half = [(5, 0), (5, -210), (50, -210), (50, -220)]
    section = half + [(-across, down) for across, down in reversed(half)]
    return [(x + across, 0, HEIGHT + down) for across, down in section], (0, WIDTH, 0)


def structure() -> dict[str, Prism]:
    with_door = [(0, 0), (2600, 0), (2600, 2000), (3400, 2000), (3400, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)]
    parts: dict[str, Prism] = {
        "deck": box((-10, -10, -10), (LENGTH + 10, WIDTH + 10, 0)),
        "deckhead": box((-10, -10, HEIGHT), (LENGTH + 10, WIDTH + 10, HEIGHT + 10)),
        "bulkhead-aft": box((-10, 0, 0), (0, WIDTH, HEIGHT)),
        "bulkhead-forward": box((LENGTH, 0, 0), (LENGTH + 10, WIDTH, HEIGHT)),
        "bulkhead-starboard": box((-10, -10, 0), (LENGTH + 10, 0, HEIGHT)),
        "bulkhead-port": box((-10, WIDTH, 0), (LENGTH + 10, WIDTH + 10, HEIGHT)),
        "bulkhead-inner": ([(INNER_BULKHEAD, y, z) for y, z in with_door], (8, 0, 0)),
    }
    for x in range(FRAME_SPACING, LENGTH, FRAME_SPACING):
        if x != INNER_BULKHEAD:
            frame, top = x // FRAME_SPACING, HEIGHT - 220
            parts[f"beam-{frame}"] = beam(x)
            parts[f"stiffener-starboard-{frame}"] = box((x - 5, 0, 0), (x + 5, 120, top))
            parts[f"stiffener-port-{frame}"] = box((x - 5, WIDTH - 120, 0), (x + 5, WIDTH, top))
    for number, y in enumerate((750, 1500, 2250, 3750, 4500, 5250), 1):
        parts[f"stiffener-inner-{number}"] = box((INNER_BULKHEAD + 8, y - 5, 0), (INNER_BULKHEAD + 108, y + 5, HEIGHT))
    return parts


def pump(x: float) -> dict[str, Prism]:
    """An end-suction pump, whose discharge is at x."""
    y, z = 1200, 400
    return {
        "bed": box((x - 150, y - 250, 0), (x + 1050, y + 250, 220)),
        "casing": cylinder((x - 100, y, z), (x + 100, y, z), 200),
        "suction": cylinder((x - 250, y, z), (x - 100, y, z), 70),
        "discharge": cylinder((x, y, z + 150), (x, y, z + 350), 60),
        "coupling": cylinder((x + 100, y, z), (x + 400, y, z), 70),
        "motor": cylinder((x + 400, y, z), (x + 1000, y, z), 180),
    }


def equipment() -> dict[str, dict[str, Prism]]:
    return {
        "pump-1": pump(1400),
        "pump-2": pump(3900),
        "cooler": {
            "shell": cylinder((1200, 4500, 1200), (3600, 4500, 1200), 300),
            "saddle-aft": box((1550, 4280, 0), (1650, 4720, 1000)),
            "saddle-forward": box((3150, 4280, 0), (3250, 4720, 1000)),
            "sea-water-inlet": cylinder((1000, 4500, 1200), (1200, 4500, 1200), 60),
            "fresh-water-inlet": cylinder((2000, 4500, 1450), (2000, 4500, 1650), 60),
            "drain": cylinder((2700, 4500, 820), (2700, 4500, 950), 35),
        },
        "tank": {
            "shell": cylinder((7600, 4700, 300), (7600, 4700, 1900), 600),
            "skirt": cylinder((7600, 4700, 0), (7600, 4700, 300), 500),
        },
        "filter": {
            "body": cylinder((7600, 1200, 0), (7600, 1200, 1300), 250),
            "inlet": cylinder((7450, 1350, 1000), (7300, 1500, 1000), 45),
        },
        "heater-aft": {"casing": box((0, 3700, 1500), (300, 4200, 1950))},
        "heater-forward": {"casing": box((LENGTH - 300, 3600, 1500), (LENGTH, 4100, 1950))},
        "sink": {"bowl": box((5550, 4150, 800), (INNER_BULKHEAD, 4650, 1000))},
        "tundish": {"funnel": cylinder((4600, 4400, 750), (4600, 4400, 900), 110)},
    }


class Product(NamedTuple):
    name: str
    definition: str
    representation: str


class Step:
    def __init__(self) -> None:
        self.entities: dict[str, str] = {}

    def add(self, entity: str) -> str:
        """Equal entities are written once."""
        return self.entities.setdefault(entity, f"#{len(self.entities) + 1}")

    def triple(self, kind: str, values: Point, digits: int) -> str:
        numbers = (f"{round(value, digits) + 0.0:.{digits}f}".rstrip("0") for value in values)
        return self.add(f"{kind}('',({','.join(numbers)}))")

    def face(self, outline: Sequence[Point]) -> str:
        corners = [self.triple("CARTESIAN_POINT", corner, 4) for corner in outline]
        loop = self.add(f"POLY_LOOP('',{listed(corners)})")
        axis = self.triple("DIRECTION", normal(outline), 9)
        placement = self.add(f"AXIS2_PLACEMENT_3D('',{corners[0]},{axis},$)")
        bound, plane = self.add(f"FACE_OUTER_BOUND('',{loop},.T.)"), self.add(f"PLANE('',{placement})")
        return self.add(f"FACE_SURFACE('',({bound}),{plane},.T.)")

    def solid(self, name: str, prism: Prism) -> str:
        outline, step = prism
        near = outline if dot(normal(outline), step) > 0 else outline[::-1]
        far = [plus(corner, step) for corner in near]
        sides = [[near[index - 1], near[index], far[index], far[index - 1]] for index in range(len(near))]
        shell = self.add(f"CLOSED_SHELL('',{listed(map(self.face, [near[::-1], far, *sides]))})")
        return self.add(f"FACETED_BREP('{name}',{shell})")

    def context(self) -> str:
        length = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
        solid_angle = self.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())")
        accuracy = self.add(f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.001),{length},'closure','')")
        return self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))"
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT({listed([length, angle, solid_angle])})REPRESENTATION_CONTEXT('',''))"
        )

    def origin(self) -> str:
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.triple('CARTESIAN_POINT', (0, 0, 0), 1)},$,$)")

    def product(self, name: str, bodies: dict[str, Prism]) -> Product:
        application = self.add("APPLICATION_CONTEXT('automotive design')")
        self.add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
        discipline = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        product = self.add(f"PRODUCT('{name}','{name}','',({discipline}))")
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{formation},{stage})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        items = listed([self.origin(), *(self.solid(body, prism) for body, prism in bodies.items())])
        kind = "FACETED_BREP_SHAPE_REPRESENTATION" if bodies else "SHAPE_REPRESENTATION"
        representation = self.add(f"{kind}('{name}',{items},{self.context()})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return Product(name, definition, representation)

    def place(self, part: Product, assembly: Product) -> None:
        """Every part is drawn in the assembly's own coordinates."""
        usage = f"'{part.name}','{part.name}','',{assembly.definition},{part.definition},$"
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{self.add(f'NEXT_ASSEMBLY_USAGE_OCCURRENCE({usage})')})")
        unmoved = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{self.origin()},{self.origin()})")
        link = self.add(
            f"(REPRESENTATION_RELATIONSHIP('','',{part.representation},{assembly.representation})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({unmoved})SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{shape})")

    def text(self, name: str, description: str) -> str:
        header = [
            f"FILE_DESCRIPTION(('{description}'),'2;1')",
            f"FILE_NAME('{name}.step','',(''),(''),'scripts/{name.replace('-', '_')}.py','','')",
            "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'))",
        ]
        data = [f"{number}={entity}" for entity, number in self.entities.items()]
        statements = ["ISO-10303-21", "HEADER", *header, "ENDSEC", "DATA", *data, "ENDSEC", "END-ISO-10303-21"]
        return "".join(f"{statement};\n" for statement in statements)


def listed(references: Iterable[str]) -> str:
    return f"({','.join(references)})"


def main() -> None:
    step = Step()
    room = step.product("pump-room", {})
    for name, bodies in ({name: {name: prism} for name, prism in structure().items()} | equipment()).items():
        step.place(step.product(name, bodies), room)
    sys.stdout.write(step.text("pump-room", "A pump room and its tank space"))


if __name__ == "__main__":
    main()
