"""The cache follows everything that a result depends on, and nothing else."""
import gzip
import zipfile

from servers import Nginx
from support import *


def write_all(folder, height):
    Path(folder).mkdir(exist_ok=True)
    dem = write_raster(f"{folder}/dem.tif", np.full((8, 8), height, np.float32))
    gdal.Translate(f"{folder}/dem.nc", dem, format="netCDF")
    with zipfile.ZipFile(f"{folder}/dem.zip", "w") as archive:
        archive.write(dem, "dem.tif")
    Path(folder, "dem.tif.gz").write_bytes(gzip.compress(Path(dem).read_bytes()))


def write_vrt(name, source, relative=1):
    Path(name).write_text(f"""<VRTDataset rasterXSize="8" rasterYSize="8"><SRS>{UTM}</SRS>
<GeoTransform>500000,10,0,5000080,0,-10</GeoTransform><VRTRasterBand dataType="Float32" band="1"><SimpleSource>
<SourceFilename relativeToVRT="{relative}">{source}</SourceFilename><SourceBand>1</SourceBand></SimpleSource></VRTRasterBand></VRTDataset>""")
    return Path(name).resolve()


class Cache(Case):
    def look(self, *terrain, **options):
        """The height, and whether it was packed for this."""
        result = self.call("info", *terrain, "--json", **options)
        return json.loads(result.stdout)["height_range"][0], "packing" in result.stderr

    def test_gdals_own_names(self):
        write_all("b", 900)
        for name in ("/vsizip/dem.zip/dem.tif", "NETCDF:dem.nc:Band1", "/vsigzip/dem.tif.gz"):
            with self.subTest(name):
                write_all("a", 100)
                self.assertEqual([self.look(name, cwd=folder) for folder in "aba"], [(100, True), (900, True), (100, False)])
                write_all("a", 500)
                self.assertEqual(self.look(name, cwd="a"), (500, True))

    def test_sources_of_sources(self):
        write_all("c", 100)
        write_all("d", 900)
        write_vrt("c/inner.vrt", 'NETCDF:"dem.nc":Band1')
        outer = write_vrt("outer.vrt", "c/inner.vrt")
        self.assertEqual([self.look(outer), self.look("../outer.vrt", cwd="d")], [(100, True), (100, False)])
        write_all("c", 200)
        self.assertEqual(self.look(outer), (200, True))
        loose = write_vrt("loose.vrt", "dem.tif", relative=0)
        self.assertEqual([self.look(loose, cwd=folder)[0] for folder in "cd"], [200, 900])
        linked = write_vrt("linked.vrt", "link/dem.tif")
        for folder, height in (("c", 200), ("d", 900)):
            Path("link").unlink(missing_ok=True)
            Path("link").symlink_to(folder)
            self.assertEqual(self.look(linked)[0], height)

    def test_sidecars_and_files_named_by_flags(self):
        Path("Grid.asc").write_text("ncols 2\nnrows 1\nxllcorner 1200000\nyllcorner 600000\ncellsize 10\n1000 1000\n")
        self.assertEqual(self.look("Grid.asc"), (1000, True))
        Path("Grid.png").write_text("a picture of it")
        self.assertEqual(self.look("Grid.asc"), (1000, False))
        Path("Grid.PRJ").write_text(reference("EPSG:2927").ExportToWkt())
        self.same(self.look("Grid.asc")[0], 304.8, 0.01)
        for crs, height in (("EPSG:2927+5703", 1000), ("EPSG:2927+5715", -1000)):
            Path("crs.wkt").write_text(reference(crs).ExportToWkt(["FORMAT=WKT2"]))
            self.assertEqual(self.look("Grid.asc", "--crs", "crs.wkt")[0], height)

    def test_gdals_settings(self):
        write_all("e", 100)
        Path("e/dem.tif.aux.xml").write_text('<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>')
        self.assertEqual([self.look("e/dem.tif", env=env)[0] for env in ({}, {"GDAL_PAM_ENABLED": "NO"})], [200, 100])

    def test_a_file_on_a_server(self):
        write_all("served", 100)
        server = Nginx(self.folder / "served")
        self.addCleanup(server.stop)
        remote = write_vrt("remote.vrt", f"/vsicurl/{server.url}/dem.tif", relative=0)
        self.assertEqual([self.look(remote), self.look(remote)], [(100, True), (100, False)])
        write_all("served", 300)
        os.utime("served/dem.tif", (1e9, 1e9))
        self.assertEqual(self.look(remote), (300, True))


if __name__ == "__main__":
    main()
