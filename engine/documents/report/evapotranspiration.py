"""The working of reference evapotranspiration, by whichever method the study chose."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.language import later
from ...model.et0_methods import TITLES
from ...model.figures.water import SeasonFigures
from ...model.keys import MONTHLY
from ..words import Words
from .blocks import Blocks, Paragraph
from .formulas import Formula, formula
from .monthly import by_month, month_name

_SOURCES = {"blaney-criddle": "FAO-24", "penman-monteith": "FAO-56, eq. 6", "hargreaves": "FAO-56, eq. 52"}
_TERMS = {
    "p": (later("Share of the year's daylight, p (% a day)"), ".3f"),
    "f": (later("Climate factor, f (mm/day)"), ".3f"),
    "a": (later("Intercept, a"), ".3f"),
    "b": (later("Slope from the FAO-24 table, b"), ".3f"),
    "delta_kpa_c": (later("Slope of the vapour pressure curve, Δ (kPa/°C)"), ".4f"),
    "gamma_kpa_c": (later("Psychrometric constant, γ (kPa/°C)"), ".4f"),
    "es_kpa": (later("Saturation vapour pressure (kPa)"), ".3f"),
    "ea_kpa": (later("Vapour pressure (kPa)"), ".3f"),
    "ra_mj_m2_day": (later("Extraterrestrial radiation (MJ/m²/day)"), ".2f"),
    "rs_mj_m2_day": (later("Solar radiation (MJ/m²/day)"), ".2f"),
    "rn_mj_m2_day": (later("Net radiation (MJ/m²/day)"), ".2f"),
    "g_mj_m2_day": (later("Soil heat flux (MJ/m²/day)"), ".2f"),
}


def blocks(say: Words, climate: dict[str, Any], season: SeasonFigures) -> Blocks:
    if season["method"] not in TITLES:
        yield Paragraph(say("The study gives the reference evapotranspiration, ET₀, of each month."))
        return
    et0, terms = season.get("mean_et0_mm_day", season["et0_mm_day"]), season["et0_terms"]
    weather = {key.name: climate[key.name] for key in MONTHLY if climate.get(key.name)}
    peak = int(np.argmax(et0))
    month = {name: values[peak] for name, values in (weather | terms | {"et0": et0}).items()}
    lead = later("Reference evapotranspiration, ET₀, follows {method}. Worked for its highest month: {month}.")
    yield Paragraph(say(lead, method=TITLES[season["method"]], month=month_name(say, season, peak)), "lead")
    *steps, last = _WORKINGS[season["method"]](say, month)
    yield from (*steps, replace(last, source=_SOURCES[season["method"]]))
    rows = [(say(caption), terms[name], spec) for name, (caption, spec) in _TERMS.items() if name in terms]
    yield by_month(say, "", season, [*rows, (say("ET₀ (mm/day)"), et0, ".2f")])


def _et0(say: Words, expression: str, month: dict[str, float], **values: Any) -> Iterator[Formula]:
    caption = say("Reference evapotranspiration")
    yield formula(say, caption, f"ET_0 = {expression}", month["et0"], say("mm/day"), **values)


def _blaney_criddle(say: Words, month: dict[str, float]) -> Iterator[Formula]:
    yield formula(
        say,
        say("Climate factor"),
        "f = p × (0.46 × T + 8.13)",
        month["f"],
        say("mm/day"),
        source="FAO-24",
        spec=".3f",
        p=month["p"],
        T=month["temperature_c"],
    )
    yield formula(
        say,
        say("Intercept, from humidity and sunshine"),
        "a = 0.0043 × RH_min − s − 1.41",
        month["a"],
        source="FAO-24",
        spec=".3f",
        RH_min=month["min_humidity_pct"],
        s=month["sunshine_ratio"],
    )
    yield from _et0(say, "a + b × f", month, a=month["a"], b=month["b"], f=month["f"])


def _hargreaves(say: Words, month: dict[str, float]) -> Iterator[Formula]:
    yield from _et0(
        say,
        "0.0023 × ((T_max + T_min) / 2 + 17.8) × √(T_max − T_min) × 0.408 × R_a",
        month,
        T_max=month["max_temperature_c"],
        T_min=month["min_temperature_c"],
        R_a=month["ra_mj_m2_day"],
    )


def _penman_monteith(say: Words, month: dict[str, float]) -> Iterator[Formula]:
    yield from _et0(
        say,
        "(0.408 × Delta × (R_n − G) + gamma × 900 / (T + 273) × u_2 × (e_s − e_a)) "
        "/ (Delta + gamma × (1 + 0.34 × u_2))",
        month,
        Delta=month["delta_kpa_c"],
        gamma=month["gamma_kpa_c"],
        R_n=month["rn_mj_m2_day"],
        G=month["g_mj_m2_day"],
        T=month["temperature_c"],
        u_2=month["wind_m_s"],
        e_s=month["es_kpa"],
        e_a=month["ea_kpa"],
    )


_WORKINGS: dict[str, Callable[[Words, dict[str, float]], Iterator[Formula]]] = {
    "blaney-criddle": _blaney_criddle,
    "hargreaves": _hargreaves,
    "penman-monteith": _penman_monteith,
}
