"""Score-based data assimilation: fill the gaps of a record, or draw trajectories that fit observations.

Each function writes its data to temporary files, runs the sda command and reads what that wrote.
Keywords become the command's flags, so `max_gap="6h"` is `--max-gap 6h`; `sda fill --help` lists them.
"""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from . import _files
from ._command import Error, Run, SdaWarning
from ._files import Data
from ._results import Filled, Model

__all__ = ["Error", "Filled", "Model", "SdaWarning", "assimilate", "fill", "train"]


def fill(
    data: "pd.DataFrame | pd.Series | xr.Dataset | xr.DataArray | NDArray[np.floating]",
    *,
    summary: bool = False,
    by: str | None = None,
    ensemble: bool = False,
    progress: bool = True,
    **flags: object,
) -> Filled:
    """Fill the gaps of a table or a grid, learning from the data itself.

    A Series or an array [step, column] is filled as a DataFrame, and a DataArray as a Dataset.
    `summary`, or `by` ("day", "month", "year" or "all"), asks for the result's `summary`, and `ensemble` for its `members`.
    """
    if not isinstance(summary, bool) or not isinstance(ensemble, bool):
        raise TypeError("fill() returns its results, so 'summary' and 'ensemble' are True or False")
    summary = summary or by is not None
    record = _files.as_record(data)
    with Run("fill", progress) as run:
        given = _files.write(record, run.folder / "data")
        out, report = run.folder / f"filled{given.suffix}", run.folder / "report.json"
        totals, members = run.folder / "summary.csv", run.folder / "members.npy"
        outputs = {"out": out, "report": report, "summary": totals if summary else None, "ensemble": members if ensemble else None}
        log = run.call([given], {"by": by, **flags}, outputs)
        return Filled(
            filled=_files.read_like(record, out),
            report=json.loads(report.read_bytes()),
            summary=pd.read_csv(totals, dtype={"period": str, "variable": str}, keep_default_na=False, na_values=[""]) if summary else None,
            members=np.load(members) if ensemble else None,
            log=log,
        )


def train(data: Data | Sequence[Data] = (), *, out: str | Path | None = None, progress: bool = True, **flags: object) -> Model:
    """Learn a model from a record, from a simulator's runs, or of a built-in `system`.

    With `out`, the model and its checkpoint are also kept there, so that `resume=True` can continue.
    """
    with Run("train", progress) as run:
        model = Path(out or run.folder / "model.safetensors")
        log = run.call([], flags, {"data": _files.write_all(data, run.folder / "data"), "out": model})
        return Model(model.read_bytes(), log)


def assimilate(
    model: Model | str | Path,
    obs: Data | Sequence[Data] = (),
    *,
    labelled: bool = False,
    progress: bool = True,
    **flags: object,
) -> "NDArray[np.float32] | xr.Dataset":
    """Draw whole trajectories that fit observations, from a trained model, a model file or a shipped model's name.

    `obs` is a DataFrame with the columns step, variable, value and std, or is laid out as the training data, with NaN for unknowns.
    The members come as an array [member, step, state...]. If `labelled` is set or `obs` is a Dataset, they come as a Dataset.
    """
    labelled = labelled or isinstance(obs, xr.Dataset | xr.DataArray)
    with Run("assimilate", progress) as run:
        out = run.folder / ("members.nc" if labelled else "members.npy")
        # Within a Slurm array, the command would otherwise draw only that task's part.
        run.call([], {"model": model, **flags}, {"obs": _files.write_all(obs, run.folder / "obs"), "out": out, "shard": "0/1"})
        return xr.load_dataset(out) if labelled else np.load(out)
