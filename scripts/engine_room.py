#!/usr/bin/env python3
"""Writes the steel and equipment of samples/engine-room, as a faceted STEP file with a name for each part.

    scripts/engine_room.py > samples/engine-room/engine-room.step
"""
import sys

from pump_room import Point, Prism, Step, box

AFT, FORWARD, SIDE = 21000, 35000, 6000
TANK_TOP, DECK, TOP_OF_SHELL = 1200, 6200, 7200
FRAME_SPACING, FRAMES, WEB_FRAMES = 700, range(31, 50), range(32, 50, 4)
BEAM_DEPTH, WEB_DEPTH = 180, 450
GIRDER = 2800

EQUIPMENT: dict[str, tuple[Point, Point]] = {
    "engine": ((24000, -900, 1200), (29500, 900, 4400)),
    "gear": ((22300, -1000, 1200), (23990, 1000, 3000)),
    "switchboard": ((21500, -5500, 2000), (24000, -4900, 4100)),
    "chest-1": ((33300, 5000, 1200), (34300, 5990, 2200)),
    "chest-2": ((33300, -5990, 1200), (34300, -5000, 2200)),
    "fuel-tank": ((28200, -5990, 3400), (30600, -4500, 5700)),
    "boiler": ((21600, 3400, 1200), (23400, 5200, 4600)),
    "cooler": ((28900, 4300, 1200), (29900, 5400, 3700)),
    "expansion-tank": ((26900, 4700, 5000), (27900, 5400, 5700)),
    "preheater": ((32300, -5200, 1200), (32800, -4400, 3000)),
    "fuel-filter": ((24400, -4000, 1200), (24900, -3600, 2900)),
    "fw-pump-1": ((25450, 4000, 1200), (25950, 4500, 2400)),
    "fw-pump-2": ((26850, 4000, 1200), (27350, 4500, 2400)),
    "sw-pump-1": ((31450, 2950, 1200), (31950, 3450, 2400)),
    "sw-pump-2": ((31450, -250, 1200), (31950, 250, 2400)),
    "fire-pump": ((31450, -3450, 1200), (31950, -2950, 2400)),
    "fuel-pump-1": ((26150, -4300, 1200), (26450, -3600, 2300)),
    "fuel-pump-2": ((27150, -4300, 1200), (27450, -3600, 2300)),
}


def structure() -> dict[str, Prism]:
    parts = {
        "tank-top": box((AFT, -SIDE, TANK_TOP - 12), (FORWARD, SIDE, TANK_TOP)),
        "deck": box((AFT, -SIDE, DECK), (FORWARD, SIDE, DECK + 10)),
        "shell-1": box((AFT, SIDE, TANK_TOP - 12), (FORWARD, SIDE + 12, TOP_OF_SHELL)),
        "shell-2": box((AFT, -SIDE - 12, TANK_TOP - 12), (FORWARD, -SIDE, TOP_OF_SHELL)),
        "bulkhead-aft": box((AFT - 10, -SIDE, TANK_TOP), (AFT, SIDE, DECK)),
        "bulkhead-forward": box((FORWARD, -SIDE, TANK_TOP), (FORWARD + 10, SIDE, DECK)),
    }
    for frame in FRAMES:
        x, depth = frame * FRAME_SPACING, WEB_DEPTH if frame in WEB_FRAMES else BEAM_DEPTH
        parts[f"beam-{frame}"] = box((x - 6, -SIDE, DECK - depth), (x + 6, SIDE, DECK))
        parts[f"frame-{frame}-1"] = box((x - 6, SIDE - depth, TANK_TOP), (x + 6, SIDE, DECK - depth))
        parts[f"frame-{frame}-2"] = box((x - 6, -SIDE, TANK_TOP), (x + 6, depth - SIDE, DECK - depth))
    for side, y in enumerate((GIRDER, -GIRDER), 1):
        parts[f"girder-{side}"] = box((AFT, y - 6, DECK - WEB_DEPTH), (FORWARD, y + 6, DECK))
        for frame in WEB_FRAMES:
            x = frame * FRAME_SPACING
            parts[f"pillar-{side}-{frame}"] = box((x - 100, y - 100, TANK_TOP), (x + 100, y + 100, DECK - WEB_DEPTH))
    for number, y in enumerate(range(-5600, SIDE, 700), 1):
        parts[f"stiffener-aft-{number}"] = box((AFT, y - 5, TANK_TOP), (AFT + 140, y + 5, DECK))
        parts[f"stiffener-forward-{number}"] = box((FORWARD - 140, y - 5, TANK_TOP), (FORWARD, y + 5, DECK))
    return parts


def main() -> None:
    step = Step()
    room = step.product("engine-room", {})
    for name, prism in (structure() | {name: box(*corners) for name, corners in EQUIPMENT.items()}).items():
        step.place(step.product(name, {name: prism}), room)
    sys.stdout.write(step.text("engine-room", "An engine room, from the tank top to the deck"))


if __name__ == "__main__":
    main()
