"""Writes Python's data in formats that lose nothing of it, and reads the command's results back."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

Record: TypeAlias = "pd.DataFrame | xr.Dataset"
Data: TypeAlias = pd.DataFrame | pd.Series | xr.Dataset | xr.DataArray | NDArray[np.generic] | Mapping[str, ArrayLike] | str | Path


def as_record(data: object) -> Record:
    if isinstance(data, xr.DataArray):
        return data.to_dataset(name="value" if data.name is None else data.name)
    if isinstance(data, pd.Series):
        return data.to_frame("value" if data.name is None else data.name)
    if isinstance(data, np.ndarray):
        return pd.DataFrame(data)
    if isinstance(data, pd.DataFrame | xr.Dataset):
        return data
    raise TypeError(f"the data must be a DataFrame, a Series, a Dataset, a DataArray or an array, not {type(data).__name__}")


def write(data: Data, stem: Path) -> Path:
    """Return a file that holds the data. A path is that file already."""
    if isinstance(data, str | os.PathLike):
        return Path(data)
    if isinstance(data, np.ndarray):
        np.save(path := stem.with_suffix(".npy"), unmasked(data), allow_pickle=False)
    elif isinstance(data, Mapping) and not isinstance(data, xr.Dataset):
        np.savez(path := stem.with_suffix(".npz"), allow_pickle=False, **{name: unmasked(array) for name, array in data.items()})
    elif isinstance(record := as_record(data), pd.DataFrame):
        table = record.set_axis([str(name) for name in record.columns], axis="columns")
        if isinstance(table.index, pd.PeriodIndex):
            table = table.to_timestamp()
        table.to_parquet(path := stem.with_suffix(".parquet"))
    else:
        # The packing of the file that it came from might not fit its present values.
        record.drop_encoding().to_netcdf(path := stem.with_suffix(".nc"))
    return path


def unmasked(array: ArrayLike) -> NDArray[np.generic]:
    return np.asarray(np.ma.filled(array.astype(float), np.nan) if isinstance(array, np.ma.MaskedArray) else array)


def write_all(data: Data | Sequence[Data], stem: Path) -> list[Path]:
    if isinstance(data, list | tuple):
        return [write(one, stem.with_name(f"{stem.name}_{i}")) for i, one in enumerate(data)]
    return [write(data, stem)]


def read_like(record: Record, path: Path) -> Record:
    """Read a filled record, and give it back what its file could not hold."""
    if isinstance(record, xr.Dataset):
        return xr.load_dataset(path)
    table = pd.read_parquet(path).rename(columns={str(name): name for name in record.columns})
    if isinstance(record.index, pd.PeriodIndex):
        table = table.to_period(record.index.freq)
    elif isinstance(record.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        table.index = table.index.astype(record.index.dtype)
    if table.index.equals(record.index):
        table.index = record.index
    table.attrs = record.attrs
    return table.astype({name: kind for name, kind in record.dtypes.items() if isinstance(kind, pd.CategoricalDtype)})
