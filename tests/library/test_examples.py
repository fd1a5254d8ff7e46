"""The library as it is installed and then moved: its examples, built as their comments say."""
import re

from desktop import Desktop, Window, until
from support import *
from tiles import ground, make_tiles, write_tilejson

SANITIZERS = re.search(r"TERRAWAVE_SANITIZE:\w+=(.*)", (PROGRAM.parent / "CMakeCache.txt").read_text())[1]


@unittest.skipIf(SANITIZERS, "a sanitized library needs a sanitized host, which test_library is")
class Examples(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.do("cmake", "--install", PROGRAM.parent, "--prefix", "first")
        cls.tree = Path("first").rename("moved").resolve()
        cls.library = next(cls.tree.rglob("libterrawave.so"))
        cls.examples = cls.tree / "share/doc/terrawave/examples"
        cls.environment |= {"PKG_CONFIG_PATH": str(cls.library.parent / "pkgconfig"), "LD_LIBRARY_PATH": str(cls.library.parent)}
        for name, packages in (("render", ["terrawave"]), ("window", ["terrawave", "glfw3"])):
            flags = cls.do("pkg-config", "--cflags", "--libs", *packages).stdout.split()
            cls.do("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", cls.examples / f"{name}.c", *flags, "-o", name)
        write_raster("dem.tif", hills(300, 300).astype(np.float32))

    @classmethod
    def do(cls, *words, status=0, env={}):
        result = subprocess.run(words, env={**cls.environment, **env}, capture_output=True, text=True, timeout=300)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def test_render_packs_a_raster_in_silence_and_draws_what_screenshot_does(self):
        write_tilejson("tiles.json", make_tiles((9, 10, 11), "terrarium"), attribution="Someone")
        Path("walk.csv").write_text("lat,lon\n" + "".join(f"{45.95 + i / 2000},{7.68 + i / 1500}\n" for i in range(60)))
        world = {"TERRAWAVE_WORLD_HEIGHTS": "tiles.json", "TERRAWAVE_WORLD_IMAGERY": ""}
        for terrain in ("dem.tif", "world", "walk.csv"):
            with self.subTest(terrain):
                result = self.do("./render", terrain, "out.ppm", env=world)
                self.assertEqual((result.stdout, result.stderr), ("", ""))
                self.same(picture("out.ppm"), self.shot(terrain, size="1280x720", env=world))
        self.assertIn("cannot read none.tif", self.do("./render", "none.tif", "out.ppm", status=1).stderr)

    def test_the_cmake_package_builds_them_too(self):
        self.do("cmake", "-S", self.examples, "-B", "built", f"-DCMAKE_PREFIX_PATH={self.tree}")
        self.do("cmake", "--build", "built", "--target", "render")
        self.do("built/render", "dem.tif", "built.ppm", env={"LD_LIBRARY_PATH": ""})
        self.assertGreater(picture("built.ppm").std(), 10)

    def test_the_window_example_draws_into_its_own_context(self):
        desktop = Desktop()
        self.addCleanup(desktop.stop)
        process = subprocess.Popen(["./window", "dem.tif"], env={**self.environment, "DISPLAY": desktop.name})
        self.addCleanup(process.kill)
        window = Window(desktop, process)
        shows = lambda pixels: pixels[5, :, 2].mean() > 180 and (pixels[400, :, 1] > pixels[400, :, 2] + 10).mean() > 0.5
        until(lambda: shows(window.pixels()), "sky over green ground")
        desktop.do("keydown", "Escape", "sleep", 1, "keyup", "Escape")
        self.assertEqual(process.wait(60), 0)

    def test_python_asks_for_a_height(self):
        write_tilejson("heights.json", make_tiles([12], "terrarium"))
        said = self.do(sys.executable, self.examples / "height.py", "heights.json", "45.97", "7.7").stdout
        self.same(float(said.split()[0]), ground(45.97, 7.7), 0.5)

    def test_it_exports_only_its_header_and_never_exits_or_sets_the_environment(self):
        symbols = [line.split()[-2:] for line in self.do("nm", "-D", self.library).stdout.splitlines()]
        declared = set(re.findall(r"\b(tw_\w+)\(", (self.tree / "include/terrawave.h").read_text()))
        self.assertEqual({name for kind, name in symbols if kind not in "Uw"}, declared)
        self.assertLessEqual(len(declared), 20)
        used = {name.split("@")[0] for kind, name in symbols if kind == "U"}
        self.assertEqual(used & {"exit", "_Exit", "setenv", "putenv", "setlocale", "signal", "sigaction", "stdout", "stderr",
                                 "printf", "puts", "mallopt", "chdir"}, set())


if __name__ == "__main__":
    main()
