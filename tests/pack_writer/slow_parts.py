"""Work in parts on inputs large enough to be sampled, interrupted and shared."""
import resource
import shutil
import signal
import time

from support import *


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def units(parts):
    return {path: path.stat().st_mtime_ns for path in Path(parts).glob("*/*-0-*") if path.suffix != ".tmp"}


class Large(Case):
    TILED = ["TILED=YES"]

    def assert_parts_make_the_whole(self, inputs, counts):
        self.call("pack", *inputs, "--force", "-o", "whole")
        for count in counts:
            job = ("pack", *inputs, "--force", "-o", "joined")
            for number in np.random.default_rng(count).permutation(count):
                self.call(*job, "--part", f"{number + 1}/{count}")
            joining = self.call(*job, "--join")
            self.assertEqual(contents("joined"), contents("whole"))
        return joining.stderr

    def test_voids_of_every_size_are_filled_alike(self):
        heights = hills(520, 9000).astype(np.float32)
        heights[1020:1030, 100:110] = heights[3072:3080] = heights[5000:7300, 200:] = np.nan
        dem = write_raster("voids.tif", heights, options=self.TILED)
        self.assert_parts_make_the_whole([dem, "--fill-voids"], [9])
        self.assert_parts_make_the_whole([dem], [2])
        self.same(self.heights("joined"), heights, 0.026)

    def test_a_raster_wider_than_a_column_and_resampled(self):
        write_raster("wide.tif", hills(17000, 10).astype(np.int16), cell=4)
        colours = photo(68000, 40)
        write_raster("strip.tif", colours, cell=1)
        self.assert_parts_make_the_whole(["wide.tif", "--imagery", "strip.tif", "--lossless"], [2])
        self.same(read_raster("joined/imagery.jp2"), colours)
        lon, lat = convert(500000, 5005000)
        write_raster("tall.tif", hills(20, 500).astype(np.int16))
        write_raster("degrees.tif", photo(200, 3300), (lon, 2e-5, 0, lat, 0, -1.4e-5), "EPSG:4326")
        self.assert_parts_make_the_whole(["tall.tif", "--imagery", "degrees.tif"], [4])

    def test_a_height_that_the_sample_missed(self):
        heights = np.rint(hills(520, 9000)).astype(np.float32)
        heights[4000, 3] = 0.5
        said = self.assert_parts_make_the_whole([write_raster("odd.tif", heights, options=self.TILED)], [3])
        self.assertIn("codes them all again", said)
        self.same(self.heights("joined"), heights, 0.026)

    def test_a_part_reads_little_more_than_its_share(self):
        write_raster("long.tif", hills(256, 32768).astype(np.float32), options=["TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64"])
        data = bytearray(Path("long.tif").read_bytes())

        def bytes_read(*options):
            with self.start("pack", "long.tif", "--threads", 1, "-o", "long", *options) as process:
                os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
                return int(Path(f"/proc/{process.pid}/io").read_text().split()[1])

        overhead = bytes_read("--part", "1/1000")  # it has no share, so this is starting up and sampling
        self.assertLess(overhead, len(data) / 3)
        self.assertLess(bytes_read("--part", "4/8") - overhead, len(data) / 4)

    def test_a_sparse_geotiff(self):
        side = 2**21
        data = gdal.GetDriverByName("GTiff").Create("sparse.tif", side, side, 1, gdal.GDT_Int16, [
            "TILED=YES", "BLOCKXSIZE=2048", "BLOCKYSIZE=2048", "SPARSE_OK=YES", "BIGTIFF=YES", "COMPRESS=DEFLATE"])
        data.SetGeoTransform((300000, 0.2, 0, 5200000, 0, -0.2))
        data.SetSpatialRef(reference(UTM))
        data.GetRasterBand(1).SetNoDataValue(-1)
        heights = hills(300, 300).astype(np.int16)
        data.GetRasterBand(1).WriteArray(heights, 65536 - 150, 2048 * 700)
        data = None
        self.assert_parts_make_the_whole(["sparse.tif"], [2])
        for column in (0, 149, 150, 299):
            at = f"{300000 + (65536 - 149.5 + column) * 0.2},{5200000 - (2048 * 700 + 0.5) * 0.2}"
            self.same(self.report("info", "joined", "--at-xy", at)["height_m"], heights[0, column], 0.01)


class Interrupted(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(128, 3000).astype(np.int16))
        write_raster("photo.tif", photo(512, 12000), cell=2.5)
        cls.job = ("pack", "dem.tif", "--imagery", "photo.tif", "--force")
        cls.call(*cls.job, "-o", "whole")

    def assert_goes_on(self, output):
        kept = units(f"{output}.parts")
        self.assertTrue(kept)
        with self.start(*self.job, "-o", output) as process:
            while process.poll() is None:  # a unit that is coded again is a new file
                for path, time_ns in kept.items():
                    try:
                        self.assertTrue("mask" in path.name or path.stat().st_mtime_ns == time_ns)
                    except FileNotFoundError:
                        pass
                time.sleep(0.005)
            self.assertEqual(process.returncode, 0, process.stderr.read())
        self.assertEqual(contents(output), contents("whole"))
        self.assertFalse(Path(f"{output}.parts").exists())

    def test_a_killed_pack_goes_on(self):
        for number in (signal.SIGKILL, signal.SIGINT):
            with self.start(*self.job, "--threads", 1, "-o", "killed") as process:
                while not any(path.name.startswith("imagery-") for path in units("killed.parts")):
                    self.assertIsNone(process.poll())
                    time.sleep(0.005)
                process.send_signal(number)
                self.assertEqual("goes on" in process.communicate()[1], number == signal.SIGINT)
            self.assert_goes_on("killed")

    def test_a_pack_that_filled_the_disk_goes_on(self):
        most = Path("whole/imagery.jp2").stat().st_size // 2
        self.refuses((*self.job, "-o", "full"), "cannot write", "goes on",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)))
        self.assert_goes_on("full")

    @unittest.skipUnless(shutil.which("parallel"), "GNU parallel is not installed")
    def test_gnu_parallel(self):
        subprocess.run(["parallel", "--will-cite", "-q", PROGRAM, *self.job, "-o", "by parallel", "--part", "{}/4", ":::", *"1234"],
                       env={**self.environment, "HOME": str(self.folder)}, check=True, capture_output=True)
        self.call(*self.job, "-o", "by parallel", "--join")
        self.assertEqual(contents("by parallel"), contents("whole"))


if __name__ == "__main__":
    main()
