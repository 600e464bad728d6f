"""GeoTIFF beside rasterio.

    rasters.py samples FOLDER   writes the samples that the tests of internal/format/geotiff read
    rasters.py check SDA        fills such files with the command SDA, and compares what GDAL reads
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.transform import Affine

NODATA = 99
TILES: dict[str, Any] = {"tiled": True, "blockxsize": 16, "blockysize": 16}
FORMS: dict[str, dict[str, Any]] = {
    "strips": {"dtype": "uint8", "blockysize": 5},
    "packbits_mask": {"dtype": "int8", "compress": "packbits", "interleave": "band"},
    "lzw_big_endian": {"dtype": "int16", "compress": "lzw", "predictor": 2, "endianness": "big", "blockysize": 7},
    "lzw_point": {"dtype": "uint16", "compress": "lzw", "interleave": "band", **TILES},
    "deflate_tiles": {"dtype": "float32", "compress": "deflate", "predictor": 3, **TILES},
    "deflate_half": {"dtype": "float32", "compress": "deflate", "predictor": 3, "nbits": 16},
    "zstd_bigtiff": {"dtype": "float64", "compress": "zstd", "predictor": 3, "bigtiff": "yes", "interleave": "band"},
    "zstd_integers": {"dtype": "int32", "compress": "zstd", "predictor": 2, "bigtiff": "yes", "endianness": "big", **TILES},
    "cloud_optimised": {"dtype": "uint32", "driver": "COG", "compress": "deflate", "predictor": 2, "overview_count": 1, "blocksize": 128},
}


def values(dtype: str) -> NDArray[Any]:
    band, row, column = np.indices((2, 18, 20))
    ramp = 7 * band + 3 * row + column
    return np.asarray({"u": ramp, "i": ramp - 30, "f": (ramp - 30) / 4}[dtype[0]], dtype=dtype)


def write(path: Path, data: NDArray[Any], descriptions: tuple[str, str]) -> None:
    form = {"driver": "GTiff", **FORMS[path.stem]}
    place = {"crs": "EPSG:32630", "transform": Affine(30, 0, 500_000, 0, -30, 4_000_000)}
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(path, "w", count=2, height=18, width=20, nodata=NODATA, **place, **form) as f:
        f.write(data)
        f.scales, f.offsets, f.units, f.descriptions = (0.5, 0.5), (2, 2), ("K", "K"), descriptions
        if path.stem.endswith("point"):
            f.update_tags(AREA_OR_POINT="Point")
        if path.stem.endswith("mask"):
            f.write_mask(np.arange(18 * 20).reshape(18, 20) != 20 + 9)


def unpacked(path: Path) -> NDArray[np.float64]:
    with rasterio.open(path) as f:
        stored = f.read().astype(float)
        stored[(f.read_masks() == 0) | (stored == f.nodata)] = np.nan
        return np.asarray(stored * np.reshape(f.scales, (-1, 1, 1)) + np.reshape(f.offsets, (-1, 1, 1)))


def check(sda: str, path: Path, window: tuple[slice, slice], *flags: str) -> None:
    out = path.with_name("out.tif")
    subprocess.run([sda, "fill", path, "--out", out, "--gaussian", "--members", "20", "--unseen", "fill", *flags], check=True, stdout=subprocess.DEVNULL)
    before = unpacked(path)[:, window[0], window[1]]
    gaps = np.isnan(before)
    parts = {suffix: out.with_stem("out" + suffix) for suffix in ("", "_q05", "_q50", "_q95", "_filled")}
    with rasterio.open(path) as given:
        for suffix, part in parts.items():
            with rasterio.open(part) as f:
                assert f.crs == given.crs and f.descriptions == given.descriptions, part
                assert f.transform == given.transform * Affine.translation(window[1].start, window[0].start), part
            after = unpacked(part)
            if suffix == "_filled":
                assert np.array_equal(after, gaps), part
            else:
                assert gaps.any() and np.isfinite(after).all() and np.array_equal(after[~gaps], before[~gaps]), part
    print("same:", path.name, *flags)


def main(verb: str, target: str) -> None:
    if verb == "samples":
        for name, form in FORMS.items():
            write(Path(target, name + ".tif"), values(form["dtype"]), ("first", "a & b"))
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, form in FORMS.items():
            path, data = Path(folder, name + ".tif"), values(form["dtype"])
            data[1, 5:9, 6:12] = NODATA
            write(path, data, ("2020-01-17", "2020-01-01"))
            check(target, path, (slice(0, 18), slice(0, 20)))
        check(target, path, (slice(3, 18), slice(2, 15)), "--region", "500060,500450,3999000,3999910")


if __name__ == "__main__":
    main(*sys.argv[1:])
