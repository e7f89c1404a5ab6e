"""Reads a study file, and lists all its faults at once."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError, Problems
from ...core.language import tell
from ...core.version import STUDY_FORMAT
from ...model import keys
from ...model.agronomy import Crop, Soil
from ...model.methods import CONVEYANCES, METHODS, SPRINKLER, Method
from ...model.rules import RULES, Rules, StudyRules
from ...model.study import LandSpec, OwnLayers, PointSpec, SourceSpec, Storage, Study, TerrainSpec, ZoneSpec
from ..climate.read import read_climate
from ..crops.read import Known, read_crops, read_soil
from .overrides import overridden
from .section import Section
from .toml_text import read_toml, toml_value

_SECTIONS = ("terrain", "land", "zone", "climate", "soil", "crop", "rules")


def read_study(path: Path, settings: Mapping[str, Any] | None = None) -> Study:
    """`settings` override the file's: a key of a zone, such as `plot_area_ha` or `source.level_m`, for every zone."""
    path = Path(path).absolute()
    return study_from(read_document(path), path, settings or {})


def read_document(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(
            tell("There is no study file {path}. Check the path, or write one with: ardeusi example DIR", path=path)
        )
    return read_toml(path)


def study_from(document: dict[str, Any], path: Path, settings: Mapping[str, Any]) -> Study:
    problems = Problems()
    top = Section(overridden(document, settings), "", path.parent, problems)
    if isinstance(version := top.raw("format"), int) and version > STUDY_FORMAT:
        raise InputError(
            tell(
                "{path} has format {version}, and this release reads {study_format}. Update Ardeusi.",
                path=path.name,
                version=version,
                study_format=STUDY_FORMAT,
            )
        )
    head = top.read(keys.TOP, _SECTIONS)
    terrain, land = _terrain(top.child("terrain")), _land(top)
    rules_section = top.child("rules")
    rules = _rules(rules_section, rules_section.read(RULES.values()), Rules())

    if "climate" not in top:
        top.fault("climate", tell("the study has no climate. Add a [climate] section."))
    climate = read_climate(top.child("climate")) if "climate" in top else None
    known = Known(climate, rules.crop_table)
    crops = read_crops(top.children("crop", "name"), known, top)
    several = isinstance(top.raw("soil"), list)
    soil_sections = top.children("soil", "name") if several else [top.child("soil", "name")] * ("soil" in top)
    soils = tuple(soil for section in soil_sections if (soil := read_soil(section, known)))
    known = replace(known, crops=crops, soils=soils)

    zones = [_zone(section, top, rules, known, land) for section in top.children("zone")]
    _check_zone_names(top, [zone.name for zone in zones])
    _check_study_rules(top, zones)
    if problems.found or climate is None:
        raise InputError(*(problem.after(f"{path.name}: ") for problem in problems.found))
    name = head["name"] or path.stem
    study = Study(path, name, head["crs"], head["language"], terrain, land, climate, rules, tuple(zones), crops, soils)
    overrides = (f"{key}={toml_value(value)}" for key, value in settings.items() if key != "design")
    return replace(study, overrides=tuple(overrides))


def _terrain(section: Section) -> TerrainSpec:
    if not any(key in section for key in ("dem", "contours", "spot_heights")):
        section.fault("dem", tell("the terrain is missing. Give a DEM, or contours, under [terrain]."))
    return TerrainSpec(**section.read(keys.TERRAIN))


def _land(top: Section) -> LandSpec:
    """Where every zone draws on one layer of plots, that can stand for the parcels."""
    section, plots = top.child("land"), [zone.raw("plots") for zone in top.children("zone")]
    if "parcels" not in section and plots and plots[0] and plots.count(plots[0]) == len(plots):
        section = replace(section, table=section.table | {"parcels": plots[0]})
    return LandSpec(**section.read(keys.LAND))


def _rules(section: Section, values: dict[str, Any], inherited: Rules) -> Rules:
    return replace(inherited, **{name: values[name] for name in RULES if name in section and values[name] is not None})


def _zone(section: Section, top: Section, inherited: Rules, known: Known, land: LandSpec) -> ZoneSpec:
    values = section.read((*keys.ZONE, *keys.OWN, *RULES.values()), ("source", "soil", "crop"))
    rules, method, band = _rules(section, values, inherited), METHODS.get(values["method"]), values["between_m"]
    if band is not None and (len(band) != 2 or band[0] >= band[1]):
        section.fault("between_m", tell("give two levels, the lower first, such as [74, 92]."))
    for other in (conveyance for conveyance in CONVEYANCES if method and conveyance != method.conveyance):
        suited = " or ".join(name for name, one in METHODS.items() if one.conveyance == other)
        for key in (key for key in other.own_layers if key in section):
            section.fault(key, tell("this belongs to a {suited} zone. Remove it, or change the method.", suited=suited))
    several = isinstance(section.raw("source"), list) and section.raw("source")
    sources = [_source(one, method) for one in (section.children("source") if several else [section.child("source")])]
    if len(sources) > 1 and "mains" not in section and "design" not in section:
        section.fault("source", tell("several sources need the zone's own mains. Give `mains`, or one zone for each."))
    if rules.crop_table != known.crop_table:  # The study's crops are looked up again, in this zone's table.
        known = replace(known, crop_table=rules.crop_table, crops=())
        known = replace(known, crops=read_crops(top.children("crop", "name"), known, top))
    return ZoneSpec(
        values["name"],
        method or SPRINKLER,  # a faulty one has been told of, and the study is refused
        sources[0],
        rules,
        _zone_soil(section, top, known, land),
        _zone_crops(section, top, known, land),
        values["area"],
        band,
        OwnLayers(**{key.name: values[key.name] for key in keys.OWN}),
        tuple(sources[1:]),
    )


def _zone_soil(section: Section, top: Section, known: Known, land: LandSpec) -> Soil | None:
    if "soil" in section:
        return read_soil(section.child("soil", "name"), known)
    if "soil" not in top and not land.soil_field:
        top.fault(
            "soil",
            tell('the study has no soil. Add a [soil] section, with at least texture = "light", "medium" or "heavy".'),
        )
    return known.soils[0] if known.soils else None


def _zone_crops(section: Section, top: Section, known: Known, land: LandSpec) -> tuple[Crop, ...]:
    crops = read_crops(section.children("crop", "name"), known, section) if "crop" in section else tuple(known.crops)
    if not (section.raw("crop") or top.raw("crop") or land.crop_field):
        top.fault("crop", tell('the study has no crop. Add a [[crop]] section, with at least a name such as "maize".'))
    return tuple(crop for crop in crops if crop.share > 0)


def _source(section: Section, method: Method | None) -> SourceSpec:
    values = section.read((*keys.PLACE, *keys.SOURCE), ("storage",))
    is_canal = method is not None and not method.conveyance.pressurised
    storage = _storage(section.child("storage", "kind")) if "storage" in section else None
    # Only a reservoir can be filled by gravity, and only where the study says so.
    by_gravity = section.raw("pump") is False
    if storage and is_canal:
        section.fault("storage", tell("a canal zone has none. Remove it, and give as level_m the level of its basin."))
    elif storage and by_gravity and storage.kind != "reservoir":
        section.fault("storage", tell("a tower or tank is filled by a pump. Set pump = true, or remove the storage."))
    values["pump"] = bool(values["pump"] or (storage and not by_gravity))
    if values["lift_to_m"] is not None and method and not (is_canal and values["pump"]):
        section.fault("lift_to_m", tell("this is for a pump that lifts into a canal. Remove it."))
    elif None not in (values["lift_to_m"], values["level_m"]) and values["lift_to_m"] <= values["level_m"]:
        section.fault("lift_to_m", tell("this must be above level_m. Raise it, or leave it out."))
    return SourceSpec(PointSpec(values.pop("x"), values.pop("y")), storage=storage, **values)


def _storage(section: Section) -> Storage:
    values = section.read(keys.STORAGE)
    x, y = values.pop("x"), values.pop("y")
    if ("x" in section) != ("y" in section):
        section.fault("x", tell("give both x and y, or neither."))
    return Storage(at=None if x is None else PointSpec(x, y), **values)


def _check_zone_names(top: Section, names: list[str | None]) -> None:
    if not names:
        top.fault("zone", tell("the study has no zone. Add a [[zone]] with a name, a method and a source."))
    if "" in names:
        top.fault("zone", tell("a name is empty. Name every zone."))
    given = [name.casefold() for name in names if name]
    for name in dict.fromkeys(name for name in names if name and given.count(name.casefold()) > 1):
        top.fault(f"zone '{name}'", tell("two zones have this name. Name them apart."))


def _check_study_rules(top: Section, zones: list[ZoneSpec]) -> None:
    for name in (item.name for item in fields(StudyRules)):
        values = {zone.name: getattr(zone.rules, name) for zone in zones}
        if len(set(values.values())) > 1:
            listed = ", ".join(f"{zone}: {value}" for zone, value in values.items())
            message = tell(
                "must be the same in every zone, but they differ ({values}). Set it once, under [rules].", values=listed
            )
            top.child("rules").fault(name, message)
