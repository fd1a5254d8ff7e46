"""Runs the programs as a user does, on rasters made here."""
import json
import os
import socket
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, osr
from PIL import Image

gdal.UseExceptions()
ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("TERRAWAVE", ROOT / "build/terrawave")).resolve()
SHARED = ROOT.parent / "shared"
UTM = "EPSG:32632"
MAGENTA = ("--background", "ff00ff")


def write_loopback_sources(path, server=None):
    """Points every named source at this server, or at a closed port, so that no test can reach a public one."""
    if not server:
        with socket.create_server(("127.0.0.1", 0)) as closed:
            server = f"http://127.0.0.1:{closed.getsockname()[1]}"
    names = json.loads((ROOT / "assets/sources.json").read_text())["sources"]
    Path(path).write_text(json.dumps({"geocoder": {"url": f"{server}/search"},
                                      "sources": {name: {"tiles": f"{server}/{name}/{{z}}/{{x}}/{{y}}.png"}
                                                  for name in names}}))
    return str(Path(path).resolve())


class Case(unittest.TestCase):
    """Each class works in a folder of its own, with its own cache and no display."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="terrawave-test-")
        cls.addClassCleanup(folder.cleanup)
        cls.addClassCleanup(os.chdir, ROOT)
        cls.folder = Path(folder.name)
        os.chdir(cls.folder)
        hidden = ("display", "wayland_display", "http_proxy", "https_proxy", "all_proxy", "terrawave_geocoder",
                  "terrawave_world_heights", "terrawave_world_imagery")
        cls.environment = {k: v for k, v in os.environ.items() if k.lower() not in hidden}
        cls.environment["TERRAWAVE_SOURCES"] = write_loopback_sources(cls.folder / ".sources.json")
        cls.environment["XDG_CACHE_HOME"] = str(cls.folder / "cache")
        cls.environment["MESA_SHADER_CACHE_DIR"] = str(PROGRAM.parent / "shader-cache")

    @classmethod
    def start(cls, *arguments, env=None, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "errors": "replace"}
        return subprocess.Popen([PROGRAM, *map(str, arguments)], env={**cls.environment, **(env or {})},
                                **{**pipes, **options})

    @classmethod
    def call(cls, *arguments, status=0, **options):
        with cls.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(timeout=400)
            finally:
                process.kill()
        assert process.returncode == status, f"{arguments}: status {process.returncode}\n{err}"
        return subprocess.CompletedProcess(arguments, status, out, err)

    @classmethod
    def report(cls, *arguments, **options):
        return json.loads(cls.call(*arguments, "--json", **options).stdout)

    @classmethod
    def shot(cls, terrain, *arguments, size="320x200", **options):
        cls.call("screenshot", terrain, "--size", size, "-o", "shot.png", *arguments, **options)
        return picture("shot.png")

    def refuses(self, arguments, *words, status=1, **options):
        """It fails with one line that has these words. Returns the line."""
        result = self.call(*arguments, status=status, **options)
        lines = [line for line in result.stderr.splitlines() if not line.startswith("packing")]
        self.assertEqual(len(lines), 1, result.stderr)
        for word in words:
            self.assertIn(word, lines[0])
        return lines[0]

    def same(self, actual, expected, within=0):
        self.assertEqual(np.shape(actual), np.shape(expected))
        np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), rtol=0, atol=within)

    def heights(self, terrain, *arguments):
        """Every height, through the viewer's reader; NaN for a void."""
        self.call("stitch", terrain, "--levels", "0,0,0", "--tile", 4096, "-o", "heights.pfm", *arguments)
        return read_pfm("heights.pfm")


def hills(width, height, relief=300):
    y, x = np.mgrid[:height, :width]
    octaves = (0.45**k * np.sin(0.012 * 2.1**k * (x + 0.3 * y) + k) * np.cos(0.012 * 2.1**k * (y - 0.4 * x))
               for k in range(6))
    return 1000 + relief * sum(octaves)


def photo(width, height, noise=25):
    """Bands first, as GDAL has them."""
    y, x = np.mgrid[:height, :width]
    waves = np.array([120 + 60 * np.sin(0.05 * x + c) * np.cos(0.031 * y) for c in (0, 0.5, 1)])
    return (waves + np.random.default_rng(1).uniform(-noise, noise, (height, width))).astype(np.uint8)


def grid(cell, height, west=500000, south=5000000):
    return (west, cell, 0, south + height * cell, 0, -cell)


def write_raster(path, values, transform=None, crs=UTM, driver="GTiff", nodata=None, prepare=None, cell=10, options=()):
    """With `transform` False it has no georeferencing."""
    bands = values.reshape((-1,) + values.shape[-2:])
    data = gdal.GetDriverByName("MEM").Create("", bands.shape[2], bands.shape[1], len(bands),
                                              gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype))
    if transform is not False:
        data.SetGeoTransform(transform or grid(cell, bands.shape[1]))
    if transform is not False and crs:
        data.SetSpatialRef(reference(crs))
    for number, band in enumerate(bands, 1):
        data.GetRasterBand(number).WriteArray(band)
        if nodata is not None:
            data.GetRasterBand(number).SetNoDataValue(nodata)
    if prepare:
        prepare(data)
    gdal.GetDriverByName(driver).CreateCopy(str(path), data, options=list(options))
    return path


def reference(crs):
    result = osr.SpatialReference()
    result.SetFromUserInput(crs)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


def convert(x, y, source=UTM, target="EPSG:4326"):
    return osr.CoordinateTransformation(reference(source), reference(target)).TransformPoint(x, y)[:2]


def read_raster(path):
    return gdal.Open(str(path)).ReadAsArray()


def picture(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(int)


def read_pfm(path):
    _, size, _, data = Path(path).read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(data, "<f4").reshape(height, width)[::-1]


def is_magenta(pixels):
    return (pixels == (255, 0, 255)).all(-1)


def psnr(a, b):
    return 10 * np.log10(255**2 / max(np.mean((np.asarray(a, float) - b) ** 2), 1e-9))


def write_flight(path, rows, header="time,x,y,alt,heading,pitch"):
    Path(path).write_text("\n".join([header] + [",".join(map(str, row)) for row in rows]) + "\n")
    return path


def read_index(pack, layer):
    """The records by (level, column, row), from docs/pack-format.md alone."""
    entry = json.loads(Path(pack, "terrain.json").read_text())[layer]
    data = Path(pack, layer.replace("_", "-") + ".idx").read_bytes()
    size = 32 + {"height": 128, "imagery": 4}.get(layer, 0)
    records, at = {}, 0
    for level in range(entry["levels"], -1, -1):
        columns, rows = (-(-side // (256 << level)) for side in entry["size"])
        for top, left in ((t, l) for t in range(0, rows, 8) for l in range(0, columns, 8)):
            start = at
            for row in range(top, min(top + 8, rows)):
                for column in range(left, min(left + 8, columns)):
                    records[level, column, row] = struct.unpack_from("<QIIiiff", data, at) + (data[at + 32:at + size],)
                    at += size
            assert zlib.crc32(data[start:at], (entry["digest"] + start) % 2**32) == struct.unpack_from("<I", data, at)[0]
            at += 4
    assert at == len(data)
    return records


def classes(pack):
    return {place[1:]: record[7][0] for place, record in read_index(pack, "imagery").items() if place[0] == 0}


def main(needs_shared=False):
    if needs_shared and not (SHARED / "data").is_dir():
        print("skipped: these tests need the real terrain in ../shared")
        sys.exit(77)
    unittest.main()
