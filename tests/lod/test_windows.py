"""The 3x3 windows as a user sees them, and the seams of the live, unforced view."""
import csv

from scipy import ndimage
from servers import Mock

from desktop import Desktop, Window, until
from support import *
from tiles import lat_lon, make_tiles, picture_bytes, write_tilejson

VIEW = ("--camera-xy", "502000,5000300,900,0,-50", "--unlit", "--renderer", "cpu")


def seam(fine, coarse):
    """The largest jump between neighbouring strips in the share of the fine picture's detail that survives."""
    wanted, got = (ndimage.gaussian_laplace(shot[:480, :720, 1].astype(float), 0.85) for shot in (fine, coarse))
    jumps = []
    for a, b in ((wanted, got), (wanted.T, got.T)):
        kept, whole = (part.reshape(len(part) // 8, 8, -1, 240).sum((1, 3)) for part in (a * b, a * a))
        jumps.append(np.abs(np.diff(kept / whole, axis=0)).max())
    return max(jumps)


class Windows(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("flat.tif", np.full((256, 256), 100, np.int16), cell=16)
        write_raster("noise.tif", np.random.default_rng(2).integers(40, 216, (2048, 2048), np.uint8), cell=2)
        cls.call("pack", "flat.tif", "--imagery", "noise.tif", "--quality", 60, "-o", "pack")
        cls.fine = cls.shot("pack", *VIEW, "--tolerance", 0.5, size="800x500")

    def coarse(self, *more):
        return self.shot("pack", *VIEW, "--tolerance", 3, *more, size="800x500")

    def test_the_settled_view_has_no_seam(self):
        none, tiles, mosaic = (seam(self.fine, self.coarse("--method", method)) for method in ("none", "1", "2"))
        self.assertGreater(none, 0.25)  # untreated, the same view breaks the limit
        self.assertLess(mosaic, 0.25)
        self.assertLess(tiles, none)

    def test_nor_has_that_of_web_tiles(self):
        pixels, tiles, (left, top) = np.random.default_rng(3).integers(40, 216, (2048, 2048)), {}, (34400, 23520)
        for zoom in (16, 15, 14, 13):
            for row, column in np.ndindex(len(pixels) // 256, len(pixels) // 256):
                part = pixels[256 * row:256 * row + 256, 256 * column:256 * column + 256]
                tiles[zoom, (left >> 16 - zoom) + column, (top >> 16 - zoom) + row] = picture_bytes(np.dstack([part] * 3))
            pixels = pixels.reshape(len(pixels) // 2, 2, -1, 2).mean((1, 3))
        (north, west), (south, east), eye = (lat_lon((left + x) / 2**16, (top + y) / 2**16) for x, y in ((0, 0), (8, 8), (4, 7.5)))
        bounds = (west, south, east, north)
        flat = make_tiles([13], "terrarium", bounds=bounds, field=lambda lat, lon, zoom: 0 * lat + 100)
        view = (write_tilejson("flat.json", flat, bounds=bounds), "--imagery", write_tilejson("noise.json", tiles, bounds=bounds),
                "--camera", "%f,%f,900,0,-50" % eye, *VIEW[2:])
        fine = self.shot(*view, "--tolerance", 0.5, size="800x500")
        none, mosaic = (seam(fine, self.shot(*view, "--tolerance", 3, "--method", method, size="800x500")) for method in ("none", "2"))
        self.assertGreater(none, 0.25)
        self.assertLess(mosaic, 0.25)

    def test_method_1_leaves_ground_of_one_level_alone(self):
        above = ("pack", "--camera-xy", "502048,5002048,1500,0,-90", "--unlit", "--tolerance", 0.2)
        # Blocks meet in the middle. At the sides, the tail of a taper reaches in from those out of view.
        self.same(*(self.shot(*above, "--method", method)[:, 20:-20] for method in (1, "none")))

    def test_nor_has_any_frame_while_it_loads(self):
        desktop = Desktop()
        self.addCleanup(desktop.stop)
        with Mock("pack", rate=2e6) as server:
            process = self.start("view", server.url, *VIEW, "--size", "800x500", env={"DISPLAY": desktop.name})
            self.addCleanup(process.kill)
            window = Window(desktop, process)
            self.addCleanup(window.close)
            until(lambda: "(loading)" in window.title(), "the terrain")
            desktop.do("key", "Tab")
            frames = []
            while not window.title().endswith("Terrawave"):
                frames.append(until(lambda: (pixels := window.pixels()).std((0, 1)).max() < 60 and np.ptp(pixels, 2).max() < 9
                                    and [pixels], "the panels to go")[0])
                frames[-1:] = [] if len(frames) > 1 and (frames[-1] == frames[-2]).all() else frames[-1:]
        self.assertGreater(len(frames), 3)
        self.assertLess(max(seam(self.fine, frame) for frame in frames[::len(frames) // 12 + 1]), 0.25)

    def test_levels_change_only_at_the_outlines_that_are_shown(self):
        shot = self.coarse("--show-levels", "--method", "none", "--unlit")
        hue = ndimage.median_filter(np.argmax(shot, -1) * 3 + np.argmin(shot, -1), 7)
        changes = ndimage.maximum_filter(hue, 3) != ndimage.minimum_filter(hue, 3)
        outlines = ndimage.maximum_filter(shot.min(-1) > 200, 13)
        self.assertGreater(changes.sum(), 1000)
        self.assertGreater(outlines[changes].mean(), 0.97)
        self.assertLess(outlines.mean(), 0.3)

    def test_the_reports_have_the_windows(self):
        windows = self.report("screenshot", "pack", *VIEW, "--tolerance", 3, "--size", "800x500", "-o", "shot.png")["windows"]
        self.assertGreater(len(windows), 1)
        self.assertEqual([window["tile_m"] for window in windows], sorted(window["tile_m"] for window in windows))
        levels = windows[0]["levels"]
        self.assertTrue(len(levels) == 9 and levels[4] == min(levels) < levels[1] and len(set(levels)) <= 3)
        write_flight("short.csv", [(0, 502000, 5000300, 900, 0, -50), (0.5, 502000, 5000350, 900, 0, -50)])
        self.call("bench", "pack", "--flight", "short.csv", "--size", "320x200", "--frames", "frames.csv")
        with open("frames.csv") as file:
            self.assertEqual(len([name for name in next(csv.DictReader(file)) if name.startswith("level")]), 9)

    def test_the_papers_criterion_and_magnifier_shape_the_viewers_mesh(self):
        write_raster("hills.tif", hills(500, 500).astype(np.float32))
        view = ("hills.tif", "--camera-xy", "502500,5002500,9000,0,-90", "--wireframe", *MAGENTA)
        lines = lambda *more: ~is_magenta(self.shot(*view, *more, size="400x400"))
        exact, wavelet = lines(), lines("--criterion", "wavelet")
        focused = lines("--criterion", "wavelet", "--focus", "130,250,60,60,0")
        self.assertGreater((exact != wavelet).mean(), 0.02)
        self.assertGreater(focused[:, :200].mean(), 1.3 * focused[:, 200:].mean())


if __name__ == "__main__":
    main()
