"""A pack made in parts, or after an interruption, is the pack that one process makes."""
import shutil

from support import *


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


class Parts(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        heights = hills(40, 1700).astype(np.float32)
        heights[990:1200, 10:30] = np.nan
        write_raster("dem.tif", heights)
        write_raster("photo.tif", photo(70, 3400), cell=5)
        cls.job = ("pack", "dem.tif", "--imagery", "photo.tif")
        cls.call(*cls.job, "-o", "whole")

    def test_parts_in_any_order_make_the_same_bytes(self):
        job = (*self.job, "-o", "joined")
        self.refuses((*job, "--join"), "no finished parts")
        self.call(*job, "--part", "3/3")
        self.refuses((*job, "--join"), "parts 1, 2 of 3 are missing")
        self.call(*job, "--part", "auto", "--quality", 50, env={"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "3"})
        self.call(*job, "--part", "auto", "--threads", 1,
                  env={"SLURM_ARRAY_TASK_" + key: value for key, value in (("ID", "0"), ("MIN", "0"), ("MAX", "2"), ("COUNT", "3"))})
        self.refuses((*job, "--join"), "part 2 of 3 was made from other inputs or options")
        self.call(*job, "--part", "2/3")
        self.assertIn("already done", self.call(*job, "--part", "2/3").stderr)
        self.assertFalse(Path("joined").exists())
        self.call(*job, "--join")
        self.assertEqual(contents("joined"), contents("whole"))
        self.assertFalse(Path("joined.parts").exists())

    def test_a_changed_input_or_a_damaged_part_is_noticed(self):
        job = (*self.job, "-o", "again")
        self.call(*job, "--part", "1/1")
        shutil.copy2("photo.tif", "kept.tif")
        os.utime("photo.tif")
        self.refuses((*job, "--join"), "other inputs")
        shutil.copy2("kept.tif", "photo.tif")
        unit = sorted(Path("again.parts").glob("*/imagery-*"))[1]
        unit.write_bytes(unit.read_bytes()[:-9] + bytes(9))
        self.refuses((*job, "--join"), "damaged", "again")
        self.call(*job, "--join")
        self.assertEqual(contents("again"), contents("whole"))

    def test_mistakes_are_refused(self):
        job = (*self.job, "-o", "never")
        for mistake in (("--part", "0/2"), ("--part", "3/2"), ("--part", "1"), ("--part", "auto"), ("--join", "--slurm", 2)):
            self.refuses((*job, *mistake), "--part", status=2)
        self.refuses((*job, "--slurm", 2), "sbatch", env={"PATH": "/nowhere"})
        Path("mine.parts").mkdir()
        Path("mine.parts/thesis.txt").write_text("mine")
        self.refuses((*self.job, "-o", "mine", "--part", "1/2"), "in the way")
        self.call("pack", "dem.tif", "-o", "mine")
        self.assertEqual(contents("mine.parts"), {"thesis.txt": b"mine"})


class Sparse(Case):
    SIDE = 2**23

    def test_the_largest_size_packs_and_more_is_refused(self):
        far, cell = self.SIDE - 50, 0.2
        place = lambda start: (300000 + start * cell, cell, 0, 6000000 - start * cell, 0, -cell)
        heights, colours = hills(50, 50, 3).astype(np.float32), photo(50, 50)
        for name, values in (("dem", heights), ("photo", colours)):
            tiles = [write_raster(f"{name}{start}.tif", values, place(start), "EPSG:3035") for start in (0, far)]
            gdal.BuildVRT(f"{name}.vrt", tiles).FlushCache()
        self.call("pack", "dem.vrt", "--imagery", "photo.vrt", "--lossless", "-o", "huge")
        manifest = json.loads(Path("huge/terrain.json").read_text())
        self.assertEqual((manifest["format"], manifest["imagery"]["size"]), (2, [self.SIDE] * 2))
        self.assertLess(sum(map(len, contents("huge").values())), 5e6)
        look = lambda start: self.report("info", "huge", "--at-xy", f"{place(start)[0] + 0.1},{place(start)[3] - 0.1}")
        for start, sample in ((0, 0), (49, 49), (far, 0), (far + 30, 30)):
            self.same(look(start)["height_m"], heights[sample, sample], 0.002)
            self.same(look(start)["rgb"], colours[:, sample, sample])
        self.assertIsNone(look(self.SIDE // 2)["height_m"])
        write_raster("beyond.tif", heights, place(far + 1), "EPSG:3035")
        self.refuses(("pack", "dem0.tif", "beyond.tif", "-o", "larger"), "8388609", "8388608")


class Steps(Case):
    def test_the_default_step_suits_the_relief(self):
        gentle = (hills(120, 120) - 1000) / 300
        towered = gentle.copy()
        towered[5, 5] = 200
        for values, step in ((hills(120, 120), 0.05), (gentle, 0.0005), (towered, 0.002), (gentle / 100, 1e-5)):
            self.call("pack", write_raster("dem.tif", values.astype(np.float32)), "--force", "-o", "pack")
            self.assertTrue(step / 2.1 < json.loads(Path("pack/terrain.json").read_text())["height_scale"] <= step, step)


if __name__ == "__main__":
    main()
