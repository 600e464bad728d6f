"""Specialists that predict a column from its drivers, by gradient boosting. cmd/tools/recordbench runs this, and scores it.

Beside TABLE.csv it writes TABLE.npy, as [1, step, column]. The last line printed is
JSON: the processor seconds, without imports.
"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor

HALF_LIVES = 2.0 ** np.arange(-2, 8)


def boosted(features: pd.DataFrame, target: "pd.Series[float]") -> "pd.Series[float]":
    known = target.notna()
    model = HistGradientBoostingRegressor(early_stopping=False, random_state=0).fit(features[known].to_numpy(), target[known])
    return pd.Series(model.predict(features.to_numpy()), target.index)


def season(table: pd.DataFrame) -> pd.DataFrame:
    times = pd.DatetimeIndex(table.index)
    return pd.DataFrame({"day": times.dayofyear, "hour": times.hour + times.minute / 60}, table.index)


def recharge(table: pd.DataFrame, target: "pd.Series[float]") -> "pd.Series[float]":
    """Predict from the season and fading means of the site's other columns, and join that to each gap's ends.

    Where a table has several sites, a column's name ends in a dot and its site.
    """
    site = Path(str(target.name)).suffix
    drivers = table[[name for name in table.columns if name != target.name and name.endswith(site)]]
    fit = boosted(pd.concat([season(table), *(drivers.ewm(halflife=steps).mean() for steps in HALF_LIVES)], axis=1), target)
    return fit + (target - fit).interpolate(limit_direction="both")


def runoff(table: pd.DataFrame, target: "pd.Series[float]") -> "pd.Series[float]":
    """Do the same in logarithms, as for a river."""
    return recharge(table, target.apply(np.log)).apply(np.exp)


def light(table: pd.DataFrame, target: "pd.Series[float]") -> "pd.Series[float]":
    """Predict a tower's flux from the light, the temperature, the air's dryness and the season."""
    return boosted(pd.concat([season(table), table[["Rg", "Tair", "VPD"]]], axis=1), target)


def main() -> None:
    methods = {"recharge": recharge, "runoff": runoff, "light": light}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=methods)
    parser.add_argument("columns", help="the columns to fill, with commas between them")
    parser.add_argument("table", type=Path)
    arguments = parser.parse_args()

    table = pd.read_csv(arguments.table, index_col=0, parse_dates=True)
    began = time.process_time()
    filled = table.assign(**{name: methods[arguments.method](table, table[name]) for name in arguments.columns.split(",")})
    np.save(arguments.table.with_suffix(".npy"), np.ascontiguousarray(filled.to_numpy(np.float32)[None]))
    print(json.dumps({"learning": 0, "filling": time.process_time() - began}))


if __name__ == "__main__":
    main()
