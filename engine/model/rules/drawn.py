"""Your own layers."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class DrawnRules:
    snap_m: float = rule(1.0, "Snapping tolerance (m)", "Drawn ends that miss by less are joined.", low=0.001, high=50)
