"""Limits on the land that a zone serves."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class LimitRules:
    max_cost_ha: float | None = rule(
        None,
        "Greatest outlay (per ha served)",
        "The dearest plots are left dry until the zone keeps to it.",
        low=1,
        kind="number",
    )
    fit_to_yield: bool = rule(
        False, "Fit the land to the source's yield", "Plots are left dry until the source can water the rest."
    )
    force_in: tuple[str, ...] = rule(
        (), "Plots to water whatever the limits", "By their ids. A plot's field forced does the same.", kind="texts"
    )
    force_out: tuple[str, ...] = rule((), "Plots to leave dry", "By their ids.", kind="texts")
    outlier_cost_ratio: float = rule(
        2.5, "Cost of a hectare that gets a warning, over the zone's usual", "Of a plot or a remote group.", low=1.1
    )
