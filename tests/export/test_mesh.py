"""Models, as other people's readers see them."""
import re
import xml.etree.ElementTree

from support import *


def tool(*arguments):
    return subprocess.run(arguments, check=True, capture_output=True, text=True, errors="replace").stdout


def obj_vertices(path):
    return np.array([line.split()[1:4] for line in Path(path).read_text().splitlines() if line.startswith("v ")], float)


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
