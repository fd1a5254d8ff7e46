"""Whole planets as they are drawn, from orbit to the ground."""
from support import *

DEGREES = "EPSG:4326"


def write_planet(name, crs=DEGREES):
    """A sea in the west, land in the east, and one mountain on the date line."""
    lat, lon = np.radians(np.mgrid[89.75:-90:-0.5, -179.75:180:0.5])
    mountain = 5000 * np.exp(-((np.pi - np.abs(lon))**2 + (lat - 0.3)**2) * 900)
    heights = 500 + 4000 * np.sin(lon) * np.cos(lat) + 300 * np.cos(lat)**2 * np.sin(9 * lon) * np.sin(7 * lat) + mountain
    return write_raster(name, heights.astype(np.float32), (-180, 0.5, 0, 90, 0, -0.5), crs)


class Planets(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        lat, lon = np.radians(np.mgrid[89.875:-90:-0.25, -179.875:180:0.25])
        colours = [128 + 100 * np.cos(lat) * np.cos(lon + turn) for turn in (1, 2)] + [128 + 100 * np.sin(lat)]
        write_raster("colours.tif", np.rint(colours).astype(np.uint8), (-180, 0.25, 0, 90, 0, -0.25), DEGREES)
        cls.call("pack", write_planet("earth.tif"), "--imagery", "colours.tif", "--lossless", "-o", "earth")
        cls.call("pack", "earth.tif", "-o", "bare")

    def test_no_line_at_the_date_line_and_no_hole_or_spike_at_a_pole(self):
        for camera in ("-20,180,400000,0,-90", "-20,-179.9,30000,20,-60", "90,0,300000,0,-90", "-89.5,70,100000,180,-65"):
            for renderer in ("cpu", "gl") if camera.endswith("-90") else ("cpu",):
                with self.subTest(camera=camera, renderer=renderer):
                    shot = self.shot("earth", "--camera", camera, "--unlit", *MAGENTA, "--depth", "depth.pfm", "--renderer", renderer)
                    self.assertLessEqual(max(np.abs(np.diff(shot, axis=axis)).max() for axis in (0, 1)), 2)
                    ranges = read_pfm("depth.pfm").astype(float)
                    self.assertLess(max(np.abs(np.diff(ranges, 2, axis) / ranges.mean()).max() for axis in (0, 1)), 2e-3)

    def test_from_space_the_sky_is_black_and_the_limb_is_blue_only_on_earth(self):
        earth = self.shot("bare", "--camera", "0,-70,20000000,0,-90", size="400x300")
        self.assertLess(earth[:20, :20].max(), 12)
        self.assertGreater(earth[150, 200, 2], earth[150, 200, 0] + 40)  # the sea floor
        mars = self.shot(write_planet("mars.tif", "+proj=longlat +R=3396190"), "--camera", "0,-70,20000000,0,-90", size="400x300")
        for shot, radius, blue in ((earth, 6378, True), (mars, 3396, False)):
            lit = np.flatnonzero(shot[150].max(-1) > 20)
            half = 200 / np.tan(np.pi / 6) * np.tan(np.arcsin(radius / (20000 + radius)))
            self.same(200 - lit[0], half, 3)
            self.assertEqual(shot[150, lit[0] + 1, 2] > shot[150, lit[0] + 1, 0], blue)
        self.assertFalse((mars[..., 1] > mars[..., 0] + 3).any())

    def test_the_sky_turns_blue_on_the_way_down_with_no_jump(self):
        altitudes = np.geomspace(200000, 3000, 101)
        write_flight("down.csv", [(i, 0, 0, altitude, 0, 0) for i, altitude in enumerate(altitudes)], "time,lat,lon,alt,heading,pitch")
        self.call("record", "bare", "--flight", "down.csv", "--fps", 1, "--size", "64x48", "-o", "down")
        blues = np.array([picture(path)[4, 32, 2] for path in sorted(Path("down").glob("*.png"))])
        self.assertTrue(blues[0] < 15 and blues[-1] > 180)
        self.assertTrue((np.diff(blues) > -2).all() and np.diff(blues).max() < 16, blues)

    def test_two_metres_up_nothing_jitters(self):
        ground = self.report("info", "earth", "--at", "47,123")["height_m"]
        ranges = []
        for step in range(4):
            self.shot("earth", "--camera", f"47,123,{ground + 2 + step / 100},30,-60", "--depth", "depth.pfm", size="64x48")
            ranges.append(read_pfm("depth.pfm")[24, 32])
        self.same(np.diff(ranges), [0.01 / np.sin(np.radians(60.5))] * 3, 0.002)

    def test_look_at_has_its_place_in_the_middle_with_nothing_in_the_way(self):
        for place, metres in (("17.2,179.9", 300000), ("-89,10", 2000000), ("40,-100", 30000000)):
            lat, lon, altitude, _, _ = self.report("screenshot", "bare", "--look-at", f"{place},{metres}", "--size", "161x101",
                                                   "--depth", "depth.pfm", "-o", "shot.png")["camera"]
            self.same(read_pfm("depth.pfm")[50, 80] / metres, 1, 0.01)
        self.refuses(("screenshot", write_raster("small.tif", hills(50, 50)), "--look-at", "10,10", "-o", "shot.png"), "outside")

    def test_a_terrain_that_is_mostly_empty_is_in_its_own_overview(self):
        corners = np.full((3000, 3000), -9999, np.int16)
        corners[:300, :300] = corners[-200:, -200:] = 500
        for heights in (corners, np.full((120, 30000), 500, np.int16)):
            write_raster("empty.tif", heights, nodata=-9999, cell=2)
            self.assertGreater((~is_magenta(self.shot("empty.tif", *MAGENTA))).mean(), 0.08)

    def test_a_terrain_round_the_south_pole_is_in_its_own_overview(self):
        write_raster("pole.tif", hills(300, 300).astype(np.float32), (-15000, 100, 0, 15000, 0, -100), "EPSG:3031")
        self.assertGreater((~is_magenta(self.shot("pole.tif", *MAGENTA))).mean(), 0.3)


if __name__ == "__main__":
    main()
