"""The renderers beside each other, as the commands and the window use them."""
import re

from desktop import Desktop, Window
from support import *

CPU = ("--renderer", "cpu")
FAST = ("--renderer", "gl", "--gl-quality", "fast")
FULL = ("--renderer", "gl", "--gl-quality", "full")
VIEW = ("pack", "--camera-xy", "502500,5000300,1700,10,-14")


class Renderers(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(500, 500).astype(np.float32))
        cls.call("pack", "dem.tif", "--imagery", write_raster("photo.tif", photo(500, 500, 60)), "-o", "pack")

    def test_they_agree_and_the_filtered_ones_are_nearer_the_truth(self):
        truth = self.shot(*VIEW, *FAST, "--supersample", 4)
        self.assertGreater(psnr(self.shot(*VIEW, *CPU, "--supersample", 4), truth), 46)
        view = (*VIEW, "--tolerance", 0.25)  # the same ground as that
        cpu, fast, full = (psnr(self.shot(*view, *renderer), truth) for renderer in (CPU, FAST, FULL))
        self.assertGreater(fast, 30)
        self.assertGreater(cpu, fast + 3)
        self.assertGreater(full, fast + 1)

    def test_their_wireframes_agree(self):
        cpu, fast = (is_magenta(self.shot(*VIEW, *MAGENTA, "--wireframe", "--tolerance", 6, *renderer)) for renderer in (CPU, FAST))
        self.assertTrue(0.5 < cpu.mean() < 0.97)
        self.assertLess((cpu != fast).sum(), 0.05 * (~fast).sum())

    def test_the_cpu_loads_no_graphics_library(self):
        loaded = lambda *options, **env: re.findall(r"lib(?:EGL|GL|glfw|X11|wayland|LLVM)", self.call(
            "screenshot", *VIEW, "--size", "64x40", "-o", "out.png", *options, env={"LD_DEBUG": "files", **env}).stderr)
        self.assertEqual(loaded(*CPU), [])
        self.assertEqual(loaded(LIBGL_ALWAYS_SOFTWARE="1"), [])
        self.assertIn("libEGL", loaded(*FAST))

    def test_supersampling_on_the_cpu_takes_no_memory_for_its_samples(self):
        def peak_mb(factor):
            with self.start("screenshot", *VIEW, *CPU, "--size", "1000x600", "--supersample", factor, "--tolerance", factor,
                            "-o", "out.png") as process:
                _, status, usage = os.wait4(process.pid, 0)
            self.assertEqual(status, 0)
            return usage.ru_maxrss / 1024
        self.assertLess(peak_mb(8) - peak_mb(1), 40)  # they would take 115 MB

    def test_long_footprints_find_their_texels_past_a_patch(self):
        """Bands that a patch's own edge, repeated, would get wrong."""
        rows = np.arange(2048)[:, None] + np.zeros(256)
        write_raster("flat.tif", np.zeros((2048, 256), np.int16))
        write_raster("bands.tif", np.where((rows + 4) % 8 // 2 % 3 == 0, 255, 0).astype(np.uint8))
        self.call("pack", "flat.tif", "--imagery", "bands.tif", "--lossless", "-o", "bands")
        shot = self.shot("bands", "--camera-xy", "501280,4980000,2100,0,-4.1", "--fov", 3, "--unlit", "--levels", "0,0,0", *FULL,
                         size="200x100")
        column = shot[10:90, 80:120, 1].mean(1)
        self.same(column, np.full(80, 127.5), 5)

    def test_the_window_shows_each_renderers_picture(self):
        desktop = Desktop()
        self.addCleanup(desktop.stop)
        desktop.do("mousemove", 0, 0)
        for renderer in (CPU, FAST, FULL):
            with self.subTest(renderer):
                process = self.start("view", *VIEW, "--size", "402x250", *renderer, env={"DISPLAY": desktop.name})
                self.addCleanup(process.kill)
                window = Window(desktop, process)
                try:
                    window.do("key", "Tab")  # hides the head-up display
                    window.settle()
                    self.assertEqual(window.window.get_wm_class(), ("terrawave", "terrawave"))
                    shown = window.pixels()
                finally:
                    window.close()
                # A window's samples lie in a mirrored pattern.
                self.assertGreater(psnr(shown, self.shot(*VIEW, *renderer, size="402x250")), 42 if renderer == FULL else 55)


if __name__ == "__main__":
    main()
