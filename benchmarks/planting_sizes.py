"""What the fittings of the default pipe class take of a straight, by the rules of version 3."""

import math
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CATALOGUE = Path(__file__).resolve().parent.parent / "templates/catalogue.toml"
PIPE_CLASS: dict[str, Any] = tomllib.loads(CATALOGUE.read_text())["classes"][0]
SIZES: list[dict[str, Any]] = PIPE_CLASS["sizes"]
MIN_CUT = 50
ANGLE_TOLERANCE = 3


@dataclass(frozen=True)
class Size:
    dn: int

    def __getitem__(self, key: str) -> float:
        return float(next(row[key] for row in SIZES if row["dn"] == self.dn))

    @property
    def radius(self) -> float:
        return self["outside-diameter"] / 2

    @property
    def flange(self) -> float:
        """With its gasket."""
        return self["flange-length"] + self["gasket"]

    def smaller(self) -> list["Size"]:
        return [Size(row["dn"]) for row in SIZES if row["dn"] < self.dn]

    def reduced(self) -> list["Size"]:
        """The next two sizes down, where one reducer reaches them."""
        return [size for size in self.smaller()[-2:] if size.dn >= self["reduces-to"]]

    def elbow(self, degrees: float) -> float:
        if degrees >= 90 - ANGLE_TOLERANCE:
            return self["elbow"]
        is_standard = abs(degrees - 45) <= ANGLE_TOLERANCE
        return self["elbow-45"] if is_standard else self["elbow"] * math.tan(math.radians(degrees) / 2)

    def face_to_face(self, kind: str) -> float:
        return self["valve"] if kind == "ball" else float(PIPE_CLASS["components"][kind]["length"][str(self.dn)])

    def takes_olet(self, outlet: "Size") -> bool:
        return 2 * outlet.radius <= self.radius

    def tee(self, outlet: "Size", is_wye: bool = False) -> tuple[float, float, float]:
        """Backwards, onwards and on the outlet. A wye's outlet leans onwards by 45°."""

        def slanted(square: float, radius: float) -> float:
            return square * math.sqrt(2) + radius if is_wye else square

        if self.takes_olet(outlet):
            width = slanted(outlet.radius, 0)
            return width, width, slanted(self.radius + outlet["tap"], outlet.radius)
        listed = float(PIPE_CLASS["tee-outlets"].get(str(self.dn), {}).get(str(outlet.dn), self["tee"]))
        onwards, aside = (slanted(square, min(self.radius, square / 2)) for square in (self["tee"], listed))
        return self["tee"], onwards, aside
