"""Tables of crack-growth tests."""

import re
from typing import Any

from bayesfcg.errors import InputError
from bayesfcg.io.units import factor
from bayesfcg.records import Specimen


def read_tests(source: Any, *, size_unit: str | None = None) -> list[Specimen]:
    """Read a clean long or wide CSV file or DataFrame of tests."""
    import pandas as pd

    frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    parts = {str(h).split(" [")[0]: (frame[h], re.findall(r"\[(.*)\]", str(h))) for h in frame.columns}
    sizes, units = parts["size"] if "cycles" in parts else next(iter(parts.values()))
    if not units and not size_unit:
        raise InputError("the sizes have no unit")
    sizes = sizes * factor(units[0] if units else str(size_unit), "length")
    if "cycles" not in parts:
        return [Specimen(name, c[c.notna()], sizes[c.notna()]) for name, (c, _) in list(parts.items())[1:]]
    specimens = []
    for name in frame["specimen"].unique():
        own, stress = frame["specimen"] == name, None
        if "stress_range" in parts:
            values, units = parts["stress_range"]
            stress = float(values[own].iloc[0]) * factor(units[0], "stress")
        ratio = float(frame["ratio"][own].iloc[0]) if "ratio" in parts else None
        specimens.append(Specimen(name, frame["cycles"][own], sizes[own], stress, ratio))
    return specimens
