"""Tests of the installed package. `make test-python` installs it and runs them."""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sda

pytestmark = pytest.mark.filterwarnings("ignore::sda.SdaWarning")

STEPS = 240
GAP = slice(50, 56)
WAVE = np.sin(np.arange(STEPS) * 2 * np.pi / 24)
HOURS = pd.date_range("2024-03-25", periods=STEPS, freq="h")


def station(index: pd.Index = HOURS) -> pd.DataFrame:
    noise = np.random.default_rng(1).normal(0, 0.05, (2, STEPS))
    table = pd.DataFrame({"air": WAVE + noise[0], "soil": 5 + WAVE + noise[1]}, index)
    table.iloc[GAP, 0] = np.nan
    return table


@pytest.mark.parametrize("index", [
    HOURS,
    pd.date_range("2024-03-25", periods=STEPS, freq="h", tz="Europe/Paris", name="when"),
    pd.period_range("2000-01", periods=STEPS, freq="M"),
    HOURS - HOURS[0],
    pd.RangeIndex(STEPS),
    pd.RangeIndex(10, 10 + 2 * STEPS, 2),
    pd.Index(np.arange(STEPS) + 1700, name="year"),
    pd.Index([f"row {i}" for i in range(STEPS)]),
], ids=lambda index: f"{type(index).__name__}-{index.dtype}")
def test_a_table_comes_back_with_its_index_and_readings(index: pd.Index) -> None:
    table = station(index).assign(observer=pd.Categorical(["Ann"] * STEPS))
    result = sda.fill(table, gaussian=True)
    pd.testing.assert_frame_equal(result.filled[table.columns].where(table.notna()), table, check_exact=True)
    assert np.abs(result.filled["air"].to_numpy() - WAVE)[GAP].max() < 0.3
    assert result.filled["air_filled"].sum() == 6
    assert 0.02 < result.evidence.loc["air", "rmse"] < 0.2


def test_absent_rows_are_added_and_an_array_is_a_table() -> None:
    assert sda.fill(station().dropna()["air"], gaussian=True).filled.index.equals(HOURS)
    assert sda.fill(station().to_numpy(), gaussian=True).filled[0].notna().all()


def test_totals_are_those_of_the_members() -> None:
    result = sda.fill(station(), by="day", ensemble=True, members=24, gaussian=True)
    assert result.members is not None
    assert result.summary is not None
    assert result.members.shape == (24, STEPS, 2)
    sums = result.summary.query("variable == 'air'")["sum"]
    np.testing.assert_allclose(sums, result.members[:, :, 0].mean(axis=0).reshape(-1, 24).sum(axis=1), atol=0.01)


def test_a_grid_comes_back_with_its_coordinates() -> None:
    random = np.random.default_rng(2)
    coordinates = {"time": pd.date_range("2020-01-01", periods=12), "lat": np.linspace(44, 40, 9), "lon": np.linspace(0, 5, 10)}
    truth = random.normal(size=(12, 1, 1)) + np.add.outer(np.sin(coordinates["lat"]), np.cos(coordinates["lon"]))
    cloudy = np.where(random.random(truth.shape) < 0.2, np.nan, truth)
    grid = xr.Dataset({"sst": (list(coordinates), cloudy, {"units": "K"})}, coordinates)
    filled = sda.fill(grid, gaussian=True).filled
    xr.testing.assert_equal(filled["sst"].where(filled["sst_filled"] == 0), grid["sst"])
    assert filled["sst"].attrs["units"] == "K"
    assert np.abs(filled["sst"].to_numpy() - truth)[np.isnan(cloudy)].mean() < 0.2


def test_a_parameter_is_inferred_from_a_simulators_arrays(monkeypatch: pytest.MonkeyPatch) -> None:
    random = np.random.default_rng(3)
    drift = random.uniform(-1, 1, 300)
    x = np.cumsum(drift[:, None] + random.normal(0, 0.3, (300, 12)), axis=1)
    model = sda.train({"x": x, "drift": drift}, axes=["trajectory", "step"], steps=300, seed=1)
    readings = pd.DataFrame({"step": [0, 5, 11], "variable": "x", "value": [0.6, 3.6, 7.2], "std": 0.1})
    for name, value in {"ID": "1", "COUNT": "4", "MIN": "0", "MAX": "3"}.items():
        monkeypatch.setenv(f"SLURM_ARRAY_TASK_{name}", value)
    members = sda.assimilate(model, readings, members=16)
    assert members.shape == (16, 12, 2)
    assert abs(members[:, 0, 1].mean() - 0.6) < 0.25
    named: xr.Dataset = sda.assimilate(model, readings, members=16, labelled=True)
    assert np.allclose(named["drift_mean"], members[:, 0, 1].mean(), atol=0.1)


def test_lists_dicts_and_lengths_become_flags() -> None:
    table = station()
    table.iloc[[100, 120], 1] = [77, 88]
    kinds = {"air": "-2..2", "soil": "plain"}
    filled = sda.fill(table, gaussian=True, missing=[77, 88], variables=["air", "soil"], kind=kinds, max_gap=timedelta(hours=3)).filled
    assert filled["soil"].iloc[[100, 120]].between(3, 7).all()
    assert filled["air"].iloc[GAP].isna().all()


@pytest.mark.parametrize(("call", "kind", "text"), [
    (lambda: sda.fill(station(), members="many"), sda.Error, "`members`"),
    (lambda: sda.fill(station(), variables="wind"), sda.Error, "wind"),
    (lambda: sda.fill(station(), colour=1), TypeError, "colour"),
    (lambda: sda.fill(station(), out="x.csv"), TypeError, "out"),
    (lambda: sda.fill(station(), ensemble="x.npy"), TypeError, "ensemble"),  # type: ignore[arg-type]
    (lambda: sda.fill("x.csv"), TypeError, "DataFrame"),
])
def test_errors_name_keywords_and_no_files(call: Callable[[], object], kind: type[Exception], text: str) -> None:
    with pytest.raises(kind, match=text) as error:
        call()
    assert "--" not in str(error.value)
    assert ".parquet" not in str(error.value)


def test_warnings_are_pythons_and_progress_is_shown(capsys: pytest.CaptureFixture[str]) -> None:
    impossible = pd.DataFrame({"step": [0, 1, 2], "variable": "a", "value": [-15, 15, -15], "std": 0.1})
    with pytest.warns(sda.SdaWarning) as caught:
        sda.assimilate("lorenz63", impossible, members=2, progress=False)
    assert caught[0].filename == __file__
    assert capsys.readouterr().err == ""
    result = sda.fill(station().rename(columns={"air": "<b>"}), gaussian=True)
    assert "values filled" in capsys.readouterr().err
    assert "<b>" not in result._repr_html_()


def test_an_interrupt_stops_the_command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    started: list[subprocess.Popen[str]] = []

    class Interrupted(subprocess.Popen[str]):
        def __enter__(self) -> "Interrupted":
            if any(str(argument).startswith("--minutes") for argument in self.args):  # type: ignore[union-attr]
                started.append(self)
                threading.Timer(1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
            return self

    monkeypatch.setattr(subprocess, "Popen", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        sda.train(system="lorenz63", minutes=5, trajectories=16, out=tmp_path / "model.safetensors")
    assert started[0].returncode in (130, -signal.SIGTERM)


def test_the_command_is_installed() -> None:
    program = Path(sys.executable).with_name("sda")
    assert subprocess.run([program, "--version"], capture_output=True, text=True, check=True).stdout.startswith("sda version")
