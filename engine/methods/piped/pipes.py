"""The pipes that a plot's laterals and field main can be made of."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, suggest
from ...core.language import tell
from ...files.catalogues.pipes import read_catalogue
from ...hydraulics.gradients import gradient_table
from ...model.rules import Rules
from ...works.mains.mains import pipe_friction


@dataclass(frozen=True)
class Pipe:
    material: str
    dn_mm: float
    di_mm: float
    pn_bar: float  # infinite where the catalogue gives none
    price_m: float
    indicative: bool

    @property
    def label(self) -> str:
        return f"{self.material} {self.dn_mm:g}" + (f" PN {self.pn_bar:g}" if np.isfinite(self.pn_bar) else "")

    def velocity(self, flow_l_s: float) -> float:
        return float(4000 * flow_l_s / (np.pi * self.di_mm**2))


def gradient(bore_mm: float, rules: Rules) -> Callable[[ArrayLike], Floats]:
    """Head lost per metre by the mains' own law, with fittings, for flows in L/s."""
    friction, roughness = pipe_friction(rules)
    return gradient_table(friction, bore_mm, roughness)


def lateral_pipes(rules: Rules, solid: bool = False) -> list[Pipe]:
    """By bore. Where the catalogue lacks the usual material and the study names none, all that it has."""
    table = read_catalogue(rules, "lateral")
    asked = rules.lateral_material.strip()
    usual = "PVC" if solid or rules.sprinkler_system == "solid-set" else "aluminium"
    wanted = table["material"].str.casefold() == (asked or usual).casefold()
    if asked and not wanted.any():
        hint = suggest(asked, table["material"])
        raise InputError(
            tell(
                "lateral_material: The pipe catalogue has no lateral of '{material}'. {hint}", material=asked, hint=hint
            ),
            key="lateral_material",
        )
    return _pipes(table[wanted] if wanted.any() else table, rules)


def buried_pipes(rules: Rules) -> list[Pipe]:
    return _pipes(read_catalogue(rules), rules)


def main_pipes(rules: Rules) -> list[Pipe]:
    """By bore. A portable system's field main is of the laterals' own pipe, unless that is made too small."""
    buried = buried_pipes(rules)
    if rules.sprinkler_system != "portable":
        return buried
    portable = lateral_pipes(rules)
    return portable + [pipe for pipe in buried if pipe.di_mm > portable[-1].di_mm]


def _pipes(table: pd.DataFrame, rules: Rules) -> list[Pipe]:
    return [
        Pipe(
            size.material,
            size.dn_mm,
            size.di_mm,
            np.inf if pd.isna(size.pn_bar) else size.pn_bar,
            rules.lateral_price_m_mm * size.dn_mm if pd.isna(size.price_m) else size.price_m,
            table.attrs["indicative"] or bool(pd.isna(size.price_m)),
        )
        for size in table.sort_values("di_mm", kind="stable").itertuples()
    ]
