"""Real rasters from ../shared, against GDAL and the scoring tools there. Skipped if it is absent."""
import csv

from support import *

DATA = SHARED / "data"
# What each elevation file needs, and what one of its own units is in metres.
DEMS = {"N00E010.hgt": 1, "SainteHelens.dem": 1, "craterlake_int16_untagged_void.tif": 1, "eudem_N2000000E4000000.TIF": 1,
        "olinda_dem_utm25s.tif": 1, "sba_float32_odd_geokeys.tif": 1, "sertig.bil": 1, "sertig.xyz": 1, "sertig_nan_hole.tif": 1,
        "sertig_southup.tif": 1, "sthelens_stateplane_feet.tif": 1200 / 3937}
PICTURES = ("L7_ETMs_6band.tif", "RGB.byte.tif", "T32TNM_20170226T102021_PVI.jp2", "a39se10.jpg", "naip_float32_rgb.tif",
            "sba_rgb_wgs84.tif", "sertig_ortho.jp2")


def judge(tool, *arguments):
    return json.loads(subprocess.run([SHARED / "tools" / tool, *map(str, arguments)], check=True, capture_output=True).stdout)


class RealTerrain(Case):
    def test_elevation_files_equal_gdals_reading(self):
        for name, unit in DEMS.items():
            with self.subTest(name):
                source = gdal.Open(str(DATA / "formats" / name))
                expected = source.ReadAsArray().astype(float)
                expected[(expected == source.GetRasterBand(1).GetNoDataValue()) | (expected < -9000)] = np.nan
                self.same(self.heights(DATA / "formats" / name), expected * unit, 0.03)

    def test_files_that_need_a_flag_name_it(self):
        for name, words in (("fuji_terrainrgb.png", "--encoding"), ("ossau_heightmap16.png", "--cell-size")):
            self.refuses(("info", DATA / "formats" / name), words)
        fuji = self.report("info", DATA / "formats/fuji_terrainrgb.png", "--encoding", "terrain-rgb", "--cell-size", 30)
        self.same(fuji["height_range"][1], 3760, 30)

    def test_globes(self):
        earth = (DATA / "globes/etopo5.tif", "--imagery", DATA / "globes/bluemarble.jpg")
        tibet, pacific = (self.report("info", *earth, "--at", place) for place in ("33,88", "0,-150"))
        self.assertTrue(tibet["height_m"] > 4500 and tibet["rgb"][0] > tibet["rgb"][2], tibet)
        self.assertTrue(pacific["height_m"] < -4000 and pacific["rgb"][2] > 2 * pacific["rgb"][0], pacific)
        self.assertGreater(self.report("info", DATA / "globes/megt90n000cb.lbl", "--at", "17.4,-133.1")["height_m"], 20000)
        self.assertLess(self.report("info", DATA / "formats/etopo1_1deg.tif", "--at", "0,-150")["height_m"], -4000)

    def test_pictures_show_on_ground_of_their_own_extent(self):
        for name in PICTURES:
            with self.subTest(name):
                source = gdal.Open(str(DATA / "formats" / name))
                across, down = source.RasterXSize / 40, source.RasterYSize / 40
                write_raster("under.tif", np.zeros((40, 40), np.int16), tuple(np.multiply(source.GetGeoTransform(), (1, across, down) * 2)),
                             source.GetProjection() or None)
                self.call("stitch", "under.tif", "--imagery", DATA / "formats" / name, "--levels", "0,0,0", "-o", "flat.png")
                self.assertTrue(30 < picture("flat.png").mean() < 220 and picture("flat.png").std() > 12)

    def test_ossau_is_as_true_as_cesiums_picture(self):
        sources = (DATA / "ossau/dem.tif", DATA / "ossau/ortho.tif")
        camera = (SHARED / "flights/ossau.csv").read_text().splitlines()[1].split(",", 1)[1]
        self.shot(sources[0], "--imagery", sources[1], "--camera", camera, "--unlit", size="1280x720")
        score = judge("view-score", *sources, camera, "shot.png")
        self.assertTrue(score["psnr"] >= 37.6 and score["ssim"] >= 0.962, score)

    def test_a_mesh_of_rainier_is_closed_and_within_its_bound(self):
        self.call("mesh", DATA / "rainier/dem.tif", "--nodata", "none", "--max-error", 35.6, "--grid-units", "-o", "m.obj")
        score = judge("mesh-score", DATA / "rainier/dem.tif", "m.obj")
        self.assertEqual((score["cracks"], score["slivers"], score["coverage"]), (0, 0, 1))
        self.assertTrue(score["max"] <= 35.6 and score["triangles"] < 0.7 * 370537, score)

    def test_real_blocks_are_classed_like_their_labels(self):
        with open(ROOT / "tests/imagery/block_labels.csv") as file:
            labels = list(csv.DictReader(line for line in file if line[0] != "#"))
        found = {}
        for name in {label["set"] for label in labels}:
            self.call("pack", DATA / name / "dem.tif", "--imagery", DATA / name / "ortho.tif", "-o", name)
            found[name] = classes(name)
        for half in ("tune", "test"):
            said, meant = np.array([(found[row["set"]][int(row["column"]), int(row["row"])], int(row["class"]))
                                    for row in labels if row["half"] == half]).T
            print(f"\n{half}: {(said == meant).mean():.2f} of {len(said)};", *(
                f"class {kind}: {((said == kind) & (meant == kind)).sum()} right of {(said == kind).sum()} said, {(meant == kind).sum()} labelled;"
                for kind in range(1, 5)))
            self.assertGreater((said == meant).mean(), 0.6)


if __name__ == "__main__":
    main(needs_shared=True)
