"""The fields of a drawn line that bind the design."""

import math
from typing import Any

import geopandas as gpd
import pandas as pd

from ...core.errors import Problems
from ...core.parameters import Parameter
from ...core.paths import RESOURCES
from ...model.schema import LAYERS
from ...model.study import LayerSpec
from ...model.values import checked
from ...network.lines.attributes import is_blank

_FLAGS = ("locked", "existing")
_ALWAYS = ("rank",)
_IF_LOCKED = (
    *("material", "dn_mm", "pn_bar", "di_mm"),
    *("slope", "wl_up_m", "section", "bed_w_m", "side_z", "parab_c_m", "manning_n"),
)
_RANK = Parameter("rank", "choice", "", choices=("primary", "secondary", "tertiary"))


def with_locks(lines: gpd.GeoDataFrame, layer: str, spec: LayerSpec | None) -> gpd.GeoDataFrame:
    """Drop the results of an earlier run, except where they are locked or built, and check what stays.

    `drawn_as` names each line in messages.
    """
    declared = {item.name: item for item in LAYERS[layer].fields}
    id_field = "pipe_id" if layer == "pipes" else "reach_id"
    problems, rows = Problems(), []
    for number, row in enumerate(lines.to_dict("records"), start=1):
        given = {name: value for name, value in row.items() if name in declared and not is_blank(value)}
        label = str(given.get(id_field, number if is_blank(row.get("drawn_as")) else row["drawn_as"]))
        where = f"{spec.path.name if spec else 'The edited design'}, line {label}"
        kept: dict[str, Any] = {"drawn_as": label}
        with problems.collecting():
            for name in _FLAGS:
                kept[name] = name in given and _read(Parameter(name, "flag", ""), given[name], where)
            if str(given.get("booster")).strip().casefold() == "placed":
                # The design's own choice is made afresh, unless the pipe that it feeds is fixed.
                kept |= {"booster": "yes"} if kept["locked"] or kept["existing"] else {}
            elif "booster" in given:
                kept["booster"] = "yes" if _read(Parameter("booster", "flag", ""), given["booster"], where) else "no"
            binding = _ALWAYS + _IF_LOCKED if kept["locked"] or kept["existing"] else _ALWAYS
            for name in set(binding).intersection(given):
                kind: Any = "number" if declared[name].type is float else "text"
                kept[name] = _read(_RANK if name == "rank" else Parameter(name, kind, ""), given[name], where)
        rows.append(kept)
    problems.raise_if_any()
    own = lines.drop(columns=[*declared, *_FLAGS, "drawn_as", "fid"], errors="ignore")
    return own.join(pd.DataFrame(rows, index=lines.index).sort_index(axis="columns"))


def _read(parameter: Parameter, value: Any, where: str) -> Any:
    whole = isinstance(value, float) and parameter.kind == "flag" and math.isfinite(value)
    return checked(parameter, int(value) if whole else value, RESOURCES, f"{where}, field {parameter.name}")
