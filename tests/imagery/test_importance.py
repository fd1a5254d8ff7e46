"""Spending bytes by what a block shows, and by what can be seen."""
from support import *


class Importance(Case):
    def cost(self, terrain, camera, *options):
        """Of the settled view."""
        write_flight("still.csv", [(0, *camera), (0.05, *camera)])
        return self.report("bench", terrain, "--flight", "still.csv", "--size", "640x360", *options)

    def test_generated_blocks_that_were_not_trained_on_are_classed(self):
        lines = subprocess.run([PROGRAM.parent / "terrawave-train", "--precision"], check=True, capture_output=True, text=True).stdout
        self.assertGreater(float(lines.split()[-1]), 0.75)

    def test_importance_saves_bytes_by_the_table_and_is_never_finer_than_acuity(self):
        self.call("pack", "demo", "--size", 1536, "-o", "land")
        self.assertLessEqual(set(classes("land").values()), {1, 2, 3, 4})
        camera, policy = (3800, 2000, 3200, 0, -40), ("--texture-policy", "importance")
        view = ("land", "--camera-xy", ",".join(map(str, camera)))
        self.assertLess(self.cost("land", camera, *policy)["bytes"], 0.9 * self.cost("land", camera)["bytes"])
        acuity = self.shot(*view, size="640x360")
        self.same(self.shot(*view, *policy, "--texture-table", "/".join(["1,1,1,1"] * 4), size="640x360"), acuity)
        self.assertTrue(20 < psnr(self.shot(*view, *policy, "--texture-table", "/".join(["8,8,8,8"] * 4), size="640x360"), acuity) < 45)
        self.assertLess(psnr(self.shot(*view, "--show-classes", size="640x360"), acuity), 25)

    def test_occlusion_saves_work_behind_a_ridge_and_opens_no_hole(self):
        y = np.mgrid[:2000, :2000][0]
        write_raster("valley.tif", (hills(2000, 2000, 150) + 900 * np.exp(-((y - 1650) / 70.0)**2)).astype(np.float32))
        on, off = (self.cost("valley.tif", (510000, 5000800, 1400, 0, 5), "--occlusion", state) for state in ("on", "off"))
        for key in ("bytes", "triangles_p50"):
            self.assertLess(on[key], 0.7 * off[key])
        random = np.random.default_rng(5)
        for _ in range(8):
            camera = (*random.uniform((502000, 5000200), (518000, 5002000)), random.uniform(1350, 2300), random.uniform(-60, 60), 0)
            ranges = []
            for state in ("on", "off"):
                self.shot("valley.tif", "--camera-xy", ",".join(map(str, camera)), "--occlusion", state, "--depth", "d.pfm")
                ranges.append(read_pfm("d.pfm"))
            self.assertLess((~np.isclose(*ranges, rtol=0.02)).mean(), 0.001, camera)


if __name__ == "__main__":
    main()
