"""Models, as other people's readers see them."""
import re
import xml.etree.ElementTree

from support import *


def tool(*arguments):
    return subprocess.run(arguments, check=True, capture_output=True, text=True, errors="replace").stdout


def obj_vertices(path):
    return np.array([line.split()[1:4] for line in Path(path).read_text().splitlines() if line.startswith("v ")], float)


def stl_corners(path):
    return np.fromfile(path, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")], offset=84)["corners"]


class Mesh(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.values = np.rint(hills(201, 150) + np.random.default_rng(3).uniform(0, 4, (150, 201)))
        write_raster("dem.tif", cls.values.astype(np.int16))
        cls.call("pack", "dem.tif", "--imagery", write_raster("photo.tif", photo(402, 300), cell=5), "-o", "pack")
        holed = cls.values.astype(np.float32)
        holed[40:70, 50:90] = holed[100, 120] = np.nan
        write_raster("holed.tif", holed)

    def test_assimp_reads_every_format(self):
        low, high = self.values.min(), self.values.max()
        for ending in ("obj", "ply", "stl", "glb"):
            with self.subTest(ending):
                report = self.report("mesh", "pack", "--max-error", 4, "-o", f"model.{ending}")
                text = tool("assimp", "info", f"model.{ending}")
                self.assertEqual(int(re.search(r"Faces: +(\d+)", text)[1]), report["triangles"])
                corners = np.array([row.split() for row in re.findall(r"imum point +\((.*)\)", text)], float)
                size = [2000.8, 1490.6, high - low]
                self.same(corners[1] - corners[0], np.take(size, [0, 2, 1]) if ending == "glb" else size, 8)
                self.assertRegex(text, rf"Textures \(embed.\): +{int(ending == 'glb')}")

    def test_admesh_finds_a_solid_closed(self):
        for terrain in ("pack", "holed.tif"):
            self.call("mesh", terrain, "--max-error", 3, "--solid", "--base", 50, "-o", "solid.stl")
            text = tool("admesh", "solid.stl")
            for fault in ("Total disconnected facets", "Degenerate facets", "Facets reversed", "Backwards edges", "Facets added"):
                self.assertRegex(text, rf"{fault} +: +0\b")
            self.assertRegex(text, r"Number of parts +: +1\b")
            volume = 2000.8 * 1490.6 * (self.values.mean() - self.values.min() + 50)
            self.same(float(re.search(r"Volume +: +([\d.]+)", text)[1]) / volume, 1 if terrain == "pack" else 0.95, 0.03)

    def test_solids_are_manifold_however_voids_touch(self):
        values = hills(40, 33).astype(np.float32)
        values[np.random.default_rng(5).random(values.shape) < 0.12] = np.nan
        for transform in (grid(10, 33), (500000, 10, 0, 5000000, 0, 25)):
            self.call("mesh", write_raster("pocked.tif", values, transform), "--max-error", 2, "--solid", "-o", "solid.stl")
            corners = stl_corners("solid.stl")
            faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
            edges = [(a, b) for face in faces for a, b in zip(face, np.roll(face, -1))]
            self.assertEqual(len(set(edges)), len(edges))
            self.assertEqual(set(edges), {(b, a) for a, b in edges})
            upward = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
            self.assertTrue((upward[corners[:, :, 2].min(1) > corners[..., 2].min()] > 0).all())

    def test_a_print_has_its_size_and_stands_on_zero(self):
        for options, base in ((("--solid",), 3), (("--base", 5), 5)):
            self.call("mesh", "pack", "--max-error", 0, "--print-size", 150, "--exaggerate", 2, *options, "-o", "print.stl")
            points = stl_corners("print.stl").reshape(-1, 3)
            self.same(points.min(0), [0, 0, 0])
            self.same(points.max(0), [150, 150 * 149 / 200, base + 2 * np.ptp(self.values) * 150 / 2000.8], 0.02)
            self.same(points[points[:, 2] > 0, 2].min(), base, 1e-4)

    def test_an_obj_has_the_imagery_at_its_vertices(self):
        colours = photo(402, 300, noise=0)
        Path("my hill.jpg").write_text("mine")
        self.call("mesh", "dem.tif", "--imagery", write_raster("smooth.tif", colours, cell=5), "--max-error", 9, "--grid-units",
                  "-o", "my hill.obj")
        self.assertIn("my_hill-texture.jpg", tool("assimp", "info", "my hill.obj"))
        self.assertEqual(Path("my hill.jpg").read_text(), "mine")
        texture = picture("my_hill-texture.jpg")
        x, y, _ = obj_vertices("my hill.obj").astype(int).T
        u, v = np.array([line.split()[1:] for line in Path("my hill.obj").read_text().splitlines() if line[:2] == "vt"], float).T
        self.same(texture[((1 - v) * 300).astype(int), (u * 402).astype(int)], colours[:, 2 * y, 2 * x].T, 12)

    def test_it_says_whether_wavelets_chose_the_vertices(self):
        y, x = np.mgrid[-64:65, -64:65]
        saddle = ("mesh", write_raster("saddle.tif", (x * y).astype(np.int16)), "-o", "saddle.ply", "--wavelet", "cubic")
        dropped = self.call(*saddle, "--rms", 0.1)
        self.assertIn("--wavelet was dropped", dropped.stderr)
        self.assertIn("of the samples", dropped.stdout)
        plain = self.report(*saddle[:4], "--rms", 1)
        self.assertEqual((plain["coefficients_are"], plain["coefficients"]), ("vertices", plain["vertices"]))
        self.assertEqual(self.report(*saddle, "--threshold", 1)["coefficients_are"], "wavelet coefficients")

    def test_grid_units_are_the_rasters_own_samples_and_voids_stay_open(self):
        self.call("mesh", "holed.tif", "--max-error", 2, "--grid-units", "-o", "grid.obj")
        x, y, z = obj_vertices("grid.obj").T
        self.same(z, read_raster("holed.tif")[y.astype(int), x.astype(int)])

    def test_a_focus_draws_vertices_along_its_axis(self):
        for aim in (("--threshold", 3), ("--triangles", 6000)):
            self.call("mesh", "pack", *aim, "--focus", "100,75,60,12,45", "--grid-units", "-o", "focus.obj")
            x, y, _ = obj_vertices("focus.obj").T
            near = lambda column, row: (np.hypot(x - column, y - row) < 10).sum()
            self.assertGreater(near(125, 100), 3 * near(125, 50))

    def test_the_sweep_falls_and_is_plotted(self):
        for wavelet in ("5/3", "haar", "linear", "quadratic", "cubic"):
            steps = self.report("mesh", "pack", "--wavelet", wavelet, "--sweep", "sweep.svg")["sweep"]
            for key in ("coefficients", "triangles"):
                self.assertTrue((np.diff([step[key] for step in steps]) <= 0).all())
                self.assertLess(steps[-1][key], steps[0][key] / 20)
            self.same(steps[-1]["rms_monte_carlo"] / steps[-1]["rms"], 1, 0.3)
            self.assertEqual(len(xml.etree.ElementTree.parse("sweep.svg").findall("{*}polyline")), 4)

    def test_the_viewers_magnifier_shows_in_wireframe(self):
        view = ("pack", "--camera-xy", "501000,5000750,2600,0,-90", "--wireframe", "--tolerance", 2, *MAGENTA)
        lines = ~is_magenta(self.shot(*view, "--magnifier", size="600x400"))
        plain = ~is_magenta(self.shot(*view, size="600x400"))
        self.assertGreater(lines[170:230, 270:330].mean(), 1.5 * plain[170:230, 270:330].mean())
        self.assertLess(lines[:, :80].mean(), plain[:, :80].mean())


if __name__ == "__main__":
    main()
