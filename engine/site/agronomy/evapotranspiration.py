"""Reference evapotranspiration in mm/day: FAO-24 Blaney-Criddle, FAO-56 Penman-Monteith and Hargreaves."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ...core.arrays import Floats
from ...core.paths import TABLES
from ...model.agronomy import Climate
from ...model.months import DAYS, middle_day
from .weather import Weather, daylight_hours, extraterrestrial_radiation, saturation_kpa

_MM_PER_MJ_M2 = 0.408


def reference_evapotranspiration(climate: Climate) -> dict[str, Floats]:
    """Each month's `et0_mm_day`, with the terms that led to it."""
    if climate.method == "given":
        return {"et0_mm_day": np.array(climate.et0_mm_day)}
    weather = Weather(climate)
    if climate.method == "hargreaves":
        return hargreaves(weather.latitude, weather.day, weather.warmest_c, weather.coldest_c)
    if climate.method == "blaney-criddle":
        share = daylight_share(weather.latitude, climate.months)
        return blaney_criddle(weather.mean_c, share, weather.min_humidity_pct, weather.sunshine_ratio, weather.wind_m_s)
    return penman_monteith(
        climate.altitude_m,
        weather.warmest_c,
        weather.coldest_c,
        weather.vapour_kpa,
        weather.wind_m_s,
        weather.radiation_mj_m2,
        weather.above_the_air_mj_m2,
        monthly_soil_heat(climate.months, (weather.warmest_c + weather.coldest_c) / 2),
    )


def blaney_criddle(
    temperature_c: Floats, daylight: Floats, min_humidity_pct: Floats, sunshine_ratio: Floats, wind_m_s: Floats
) -> dict[str, Floats]:
    """FAO-24, eq. 1, with its table for b."""
    a = 0.0043 * min_humidity_pct - sunshine_ratio - 1.41
    # The table has five steps up to 10 m/s, full sunshine and 100 % humidity.
    places = [
        np.asarray(value) * 5 / top for value, top in ((wind_m_s, 10), (sunshine_ratio, 1), (min_humidity_pct, 100))
    ]
    slopes = _table("blaney-criddle-b.csv")[:, 2:].reshape(6, 6, 6)
    b = ndimage.map_coordinates(slopes, np.reshape(places, (3, -1)), order=1, mode="nearest")
    f = daylight * (0.46 * temperature_c + 8.13)
    return {
        "temperature_c": temperature_c,
        "min_humidity_pct": min_humidity_pct,
        "sunshine_ratio": sunshine_ratio,
        "a": a,
        "b": b,
        "p": daylight,
        "f": f,
        "et0_mm_day": np.maximum(a + b * f, 0),
    }


def daylight_share(latitude: float, months: tuple[int, ...]) -> Floats:
    """A day's percentage of the year's daylight hours."""
    table = _table("daylight-share.csv")[::-1]
    if abs(latitude) > table[-1, 0]:
        year = daylight_hours(latitude, np.arange(1, sum(DAYS) + 1)).sum()
        return 100 * daylight_hours(latitude, [middle_day(month) for month in months]) / year
    shift = 6 if latitude < 0 else 0
    return np.array([np.interp(abs(latitude), table[:, 0], table[:, (month - 1 + shift) % 12 + 1]) for month in months])


def hargreaves(latitude: float, day: ArrayLike, warmest_c: Floats, coldest_c: Floats) -> dict[str, Floats]:
    """FAO-56, eq. 52."""
    radiation = extraterrestrial_radiation(latitude, day)
    root = np.sqrt(np.maximum(warmest_c - coldest_c, 0))
    et0 = 0.0023 * ((warmest_c + coldest_c) / 2 + 17.8) * root * _MM_PER_MJ_M2 * radiation
    return {"ra_mj_m2_day": radiation, "et0_mm_day": np.maximum(et0, 0)}


def penman_monteith(
    altitude_m: float,
    warmest_c: Floats,
    coldest_c: Floats,
    vapour_kpa: Floats,
    wind_m_s: Floats,
    radiation_mj_m2: Floats,
    above_the_air: Floats,
    soil_heat_mj_m2: Floats,
) -> dict[str, Floats]:
    """FAO-56, eq. 6, with eq. 7, 8, 12, 13 and 37 to 40 for its terms."""
    mean = (warmest_c + coldest_c) / 2
    saturation = (saturation_kpa(warmest_c) + saturation_kpa(coldest_c)) / 2
    slope = 4098 * saturation_kpa(mean) / (mean + 237.3) ** 2
    psychrometric = np.full_like(mean, 0.000665 * 101.3 * ((293 - 0.0065 * altitude_m) / 293) ** 5.26)
    clearness = np.clip(radiation_mj_m2 / np.maximum((0.75 + 2e-5 * altitude_m) * above_the_air, 1e-9), 0.3, 1)
    emitted = 4.903e-9 * ((warmest_c + 273.16) ** 4 + (coldest_c + 273.16) ** 4) / 2
    long_wave = emitted * (0.34 - 0.14 * np.sqrt(vapour_kpa)) * (1.35 * clearness - 0.35)
    net_radiation = 0.77 * radiation_mj_m2 - long_wave
    radiative = _MM_PER_MJ_M2 * slope * (net_radiation - soil_heat_mj_m2)
    aerodynamic = psychrometric * 900 / (mean + 273) * wind_m_s * (saturation - vapour_kpa)
    return {
        "temperature_c": mean,
        "delta_kpa_c": slope,
        "gamma_kpa_c": psychrometric,
        "es_kpa": saturation,
        "ea_kpa": vapour_kpa,
        "ra_mj_m2_day": above_the_air,
        "rs_mj_m2_day": radiation_mj_m2,
        "wind_m_s": wind_m_s,
        "rn_mj_m2_day": net_radiation,
        "g_mj_m2_day": soil_heat_mj_m2,
        "et0_mm_day": np.maximum((radiative + aerodynamic) / (slope + psychrometric * (1 + 0.34 * wind_m_s)), 0),
    }


def monthly_soil_heat(months: tuple[int, ...], mean_c: Floats) -> Floats:
    """From the temperatures of neighbouring months, as far as those are given (FAO-56, eq. 43, 44)."""
    by_month = dict(zip(months, mean_c, strict=True))
    flux = []
    for month, temperature in by_month.items():
        before, after = by_month.get((month - 2) % 12 + 1), by_month.get(month % 12 + 1)
        change = (temperature if after is None else after) - (temperature if before is None else before)
        flux.append((0.14 if before is None or after is None else 0.07) * change)
    return np.array(flux)


@cache
def _table(name: str) -> Floats:
    return np.loadtxt(TABLES / name, delimiter=",", skiprows=1)
