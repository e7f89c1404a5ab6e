"""Bounds of plausibility.

Beyond them, a design is taken for the result of a slip in its inputs.
"""

from dataclasses import dataclass

from .declare import rule

_RAISE = "A design beyond it fails. Raise it for a scheme that really is so."


@dataclass(frozen=True, kw_only=True)
class PlausibilityRules:
    min_plausible_l_s_ha: float = rule(
        0.1, "Least plausible specific flow (L/s/ha)", "A design below it fails. Lower it for a wet climate.", low=0
    )
    max_plausible_l_s_ha: float = rule(5.0, "Greatest plausible specific flow (L/s/ha)", _RAISE, low=0.1)
    max_plausible_cost_ha: float = rule(40_000.0, "Greatest plausible cost (per ha)", _RAISE, low=1)
    max_plausible_pump_head_m: float = rule(250.0, "Greatest plausible pump head (m)", _RAISE, low=1)
    max_plausible_tower_m3: float = rule(5000.0, "Greatest plausible water tower (m³)", _RAISE, low=1)
    max_plausible_storage_m3_ha: float = rule(15_000.0, "Greatest plausible storage (m³ per ha)", _RAISE, low=1)
    max_plausible_levelling_m: float = rule(
        0.5, "Greatest plausible mean cut in levelling a plot (m)", _RAISE, low=0.01
    )
