"""A distribution in a table: a value and its cumulative probability, or its probability of exceedance, in each row."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError
from bayesfcg.io import units, vocabulary
from bayesfcg.io.columns import SIZE, Column
from bayesfcg.io.options import Options
from bayesfcg.io.roles import line_to_use, named
from bayesfcg.io.sources import Source
from bayesfcg.io.table import read_table

_SHARES = {
    "probabilities": Column("probability", "number", vocabulary.CUMULATIVE, required=False, fraction=True),
    "exceedances": Column("exceedance", "number", vocabulary.EXCEEDANCE, required=False, fraction=True),
}


def read_quantiles(
    source: Source, kind: units.Kind | None, unit: str | None, options: Options
) -> dict[str, NDArray[np.float64]]:
    """The ``values`` in the standard unit of their ``kind``, and their ``probabilities`` or ``exceedances``."""
    value = Column("value", kind or "number", (kind or "x",), unit=unit, unit_key="unit")
    if kind == "length":
        value = replace(value, spellings=(*SIZE.names, *vocabulary.INITIAL_FLAW))
    table = read_table(source, [value, *_SHARES.values()], options)
    for name, column in _SHARES.items():
        if column.key in table.numbers:
            per = 100 if table.units.get(column.key) in ("%", "percent") else 1
            return {"values": table.numbers["value"], name: table.numbers[column.key] / per}
    advice = f"name one, as in {line_to_use(named([value], options.columns), 'probability', '...')}"
    raise InputError(f"{table.name}: there is no column 'probability' and none 'exceedance'; {advice}")
