"""The joining of what the stages of a design give."""

from collections.abc import Iterable, Sequence

import pandas as pd

from .context import Part


def combined(parts: Iterable[Part]) -> Part:
    """The last `plots` layer stands, and the rows of the other layers are put together."""
    whole, frames = Part(), dict[str, list[pd.DataFrame]]()
    for part in parts:
        for name, layer in part.layers.items():
            frames[name] = [layer] if name == "plots" else [*frames.get(name, ()), layer]
        whole.figures |= part.figures
        whole.quantities += part.quantities
    whole.layers = {name: stacked(own) for name, own in frames.items()}
    return whole


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    if len(filled) == 1:
        return filled[0]
    # A column that is empty in one frame must not decide the type of the whole.
    columns = list(dict.fromkeys(name for frame in filled for name in frame))
    return pd.concat([frame.dropna(axis=1, how="all") for frame in filled], ignore_index=True).reindex(columns=columns)
