"""What the functions return."""

import html
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray


@dataclass(frozen=True, repr=False, eq=False)
class Filled:
    """A filled record, and how far to trust it."""

    filled: "pd.DataFrame | xr.Dataset"
    """The record, with NAME_q05, NAME_q50, NAME_q95 and NAME_filled for each variable."""
    report: dict[str, Any]
    """The command's report: evidence, notes, warnings and suspect readings."""
    summary: "pd.DataFrame | None"
    """Means and sums with their ranges, if `summary` or `by` was given."""
    members: NDArray[np.float32] | None
    """The array [member, step, state...], if `ensemble` was set."""
    log: str
    """What the command printed."""

    @property
    def evidence(self) -> pd.DataFrame:
        """A row for each variable, with the scores of the method that filled it."""
        rows = []
        for variable in self.report.get("evidence", {}).get("variables", []):
            row = {key: value for key, value in variable.items() if key != "scores"}
            for name, score in variable.get("scores", {}).get(variable["method"], {}).items():
                if isinstance(score, dict) and "value" in score:
                    row |= {name: score["value"], f"{name}_standard_error": score["standard_error"]}
            rows.append(row)
        return pd.DataFrame(rows).set_index("name") if rows else pd.DataFrame()

    def __repr__(self) -> str:
        return self.log

    def _repr_html_(self) -> str:
        shown = (part._repr_html_() or "" for part in (self.filled, self.summary) if part is not None)
        return f"<pre>{html.escape(self.log)}</pre>{''.join(shown)}"


@dataclass(frozen=True, repr=False)
class Model:
    """A trained model: the bytes of its file, and what its training printed."""

    content: bytes
    log: str

    def save(self, path: str | Path) -> Path:
        """Write the model's file, which `assimilate` and the command take by its path."""
        Path(path).write_bytes(self.content)
        return Path(path)

    def __repr__(self) -> str:
        return self.log
