"""The command line: help, mistakes, the cache, the demo and the reports."""
import csv
import re
import shlex
import shutil

from support import *

COMMANDS = ("view", "pack", "info", "screenshot", "film", "record", "bench", "stitch", "mesh", "cache")


class Commands(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(300, 200).astype(np.int16))
        write_raster("ortho.tif", photo(600, 400), cell=5)
        cls.call("pack", "dem.tif", "--imagery", "ortho.tif", "-o", "pack")

    def test_every_command_has_help_with_an_example(self):
        for command in COMMANDS:
            self.assertIn(f"terrawave {command}", self.call("--help").stdout)
            text = self.call(command, "--help").stdout
            example = re.search(rf"^example: terrawave {command} (.*)", text, re.M).group(1)
            for option in (word for word in shlex.split(example) if re.match("--?[a-z]", word)):
                self.assertRegex(text, rf"\n  {option} ")

    def test_mistakes_get_one_line_and_status_2(self):
        shot = ("screenshot", "pack", "-o", "out.png")
        for arguments, words in [
            (("screnshot", "pack"), "did you mean screenshot"),
            (shot + ("--exagerate", 2), "did you mean --exaggerate"),
            (("pack", "dem.tif", "-o", "x", "--losless"), "did you mean --lossless"),
            (shot + ("--size", "big"), "WxH"),
            (shot + ("--size", "0x0"), "--size"),
            (shot + ("--camera", "500000,5000000,9,0,0"), "--camera-xy"),
            (shot + ("--method", "3"), "none|replicate|1|2"),
            (shot + ("--levels", "3,2,0"), "finest to coarsest"),
            (shot + ("--background", "pink"), "hex"),
            (shot + ("--follow",), "--track"),
            (shot + ("--depth", "d.png"), ".pfm"),
            (shot + ("--texture-table", "1,2"), "four rows"),
            (shot + ("--lossless",), "already a pack"),
            (("screenshot", "pack"), "-o"),
            (("record", "pack", "-o", "frames"), "--flight"),
            (("mesh", "pack", "-o", "m.obj"), "--max-error"),
            (("mesh", "pack", "--rms", 1, "-o", "m.fbx"), ".glb"),
            (("info",), "usage"),
            (("pack", "dem.tif"), "-o DIR"),
        ]:
            with self.subTest(arguments):
                self.refuses(arguments, words, status=2)
        self.assertFalse(Path("out.png").exists())

    def test_wrong_files_get_one_line_and_status_1(self):
        Path("notes.tif").write_text("not a raster\n")
        Path("cut.tif").write_bytes(Path("dem.tif").read_bytes()[:50000])
        Path("empty").mkdir()
        shutil.copytree("pack", "partial", ignore=shutil.ignore_patterns("imagery.jp2"))
        for name, words in [("nowhere.tif", "No such file"), ("notes.tif", "not a raster"),
                            ("cut.tif", "cut short"), ("empty", "no rasters"), ("partial", "imagery.jp2")]:
            with self.subTest(name):
                self.refuses(("info", name), name, words)
        self.refuses(("screenshot", "pack", "-o", "no/such/folder.png"), "no/such/folder.png")
        self.refuses(("bench", "pack", "--flight", "notes.tif"), "notes.tif", "header")
        self.refuses(("screenshot", "pack", "--track", "notes.tif", "-o", "t.png"), "not GPX")

    def test_no_display_names_the_screenshot_command(self):
        self.refuses((), "no display", "terrawave screenshot demo")

    def test_no_opengl_is_named(self):
        self.refuses(("screenshot", "pack", "-o", "out.png", "--renderer", "gl"), "no OpenGL",
                     env={"__EGL_VENDOR_LIBRARY_FILENAMES": "/dev/null"})

    def test_info(self):
        info = self.report("info", "pack", "--at-xy", "500105,5001955")
        heights = hills(300, 200).astype(np.int16)
        self.assertEqual((info["format"], info["crs"]), (1, UTM))
        self.assertEqual(info["height_range"], [heights.min(), heights.max()])
        self.same(info["extent_m"], [3000 / 0.9996, 2000 / 0.9996], within=0.1)
        self.assertEqual((info["height"]["size"], info["imagery"]["size"]), ([300, 200], [600, 400]))
        self.assertEqual(info["imagery"]["bytes"], Path("pack/imagery.jp2").stat().st_size)
        self.assertEqual(info["height_m"], heights[4, 10])
        lon, lat = convert(500105, 5001955)
        self.same(self.report("info", "pack", "--at", f"{lat},{lon}")["height_m"], heights[4, 10], 0.01)

    def test_bench_reports_every_key_and_frame(self):
        write_flight("short.csv", [(0, 501500, 4999500, 2000, 0, -25), (1, 501500, 5000500, 2000, 20, -25)])
        flight = ("bench", "pack", "--flight", "short.csv", "--size", "160x100")
        report = self.report(*flight, "--frames", "frames.csv")
        self.assertLessEqual({"renderer", "frames", "frame_ms", "first_frame_ms", "settled_ms", "settled_bytes",
                              "bytes", "requests", "triangles_p50", "behind", "peak_rss_mb"}, set(report))
        self.assertEqual(list(report["stage_ms"]), ["plan", "fetch", "decode", "stitch", "mesh", "upload", "draw"])
        with open("frames.csv") as file:
            times = sorted(float(row["frame_ms"]) for row in csv.DictReader(file))
        self.assertEqual(len(times), report["frames"])
        self.same(report["frame_ms"]["p50"], times[(len(times) - 1) // 2], 0.011)
        self.same(report["frame_ms"]["max"], times[-1], 0.011)
        self.assertTrue(0 < report["first_frame_ms"] <= report["settled_ms"])
        self.assertRegex(self.call(*flight).stdout, r"p50 +p95 +p99 +max\nframe ms( +[\d.]+){4}")

    def test_a_raster_is_cached_until_it_changes(self):
        name = "-Höhe $(touch hacked); 山 'x'.TIF"
        env = {"XDG_CACHE_HOME": str(self.folder / "own cache")}
        write_raster(name, np.full((40, 40), 7, np.int16))
        packed = lambda: "packing" in self.call("info", "--", name, env=env).stderr
        self.assertEqual([packed(), packed()], [True, False])
        write_raster(name, np.full((40, 40), 8, np.int16))
        self.assertEqual(self.report("info", "./" + name, env=env)["height_range"], [8, 8])
        self.assertFalse(Path("hacked").exists())
        self.call("info", "dem.tif", env=env)
        self.assertIn("2 packs", self.call("cache", env=env).stdout)
        self.call("info", "dem.tif", env={**env, "TERRAWAVE_CACHE_MB": "0"})
        self.assertIn("1 packs", self.call("cache", env=env).stdout)
        Path("own cache/terrawave/mine").mkdir()
        self.assertIn("0 packs", self.call("cache", "--clear", env=env).stdout)
        self.assertEqual(os.listdir("own cache/terrawave"), ["mine"])

    def test_programs_that_fill_one_cache_entry_at_once_all_succeed(self):
        runs = [self.start("info", "dem.tif", "--imagery", "ortho.tif", "--json") for _ in range(4)]
        outputs = {run.communicate()[0] for run in runs}
        self.assertEqual([run.returncode for run in runs], [0] * 4)
        self.assertEqual(len(outputs), 1)

    def test_the_demo_is_the_same_each_time_and_has_water_forest_and_snow(self):
        self.assertEqual(self.report("info", "demo")["imagery"]["size"], [4096, 4096])
        red, green, blue = np.moveaxis(self.shot("demo", "--unlit", "--background", "000000"), -1, 0)
        for kind in (blue > red + 40, green > np.maximum(red, blue) + 12, np.minimum(red, blue) > 190):
            self.assertGreater(kind.mean(), 0.004)
        for threads in (1, 3):
            self.call("pack", "demo", "--size", 600, "--threads", threads, "-o", f"demo{threads}")
        self.assertEqual(Path("demo1/terrain.json").read_text(), Path("demo3/terrain.json").read_text())


if __name__ == "__main__":
    main()
