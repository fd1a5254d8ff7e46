"""The real window under Xvfb: where each control leaves the camera, and what each key shows."""
import re
import time

from desktop import Desktop, Window, until
from tiles import TileServer, make_tiles, write_tilejson
from tracks import *

CRS = "+proj=tmerc +lat_0=0 +lon_0=0 +datum=WGS84"
GROUND = 100


class Viewer(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        heights = np.full((600, 600), GROUND, np.float32)
        heights[:200] += np.abs(hills(600, 200) - 1000) * np.linspace(2, 0, 200)[:, None]  # hills in the north
        write_raster("dem.tif", heights, (-3000, 10, 0, 3000, 0, -10), CRS)
        write_raster("photo.tif", photo(1200, 1200), (-3000, 5, 0, 3000, 0, -5), CRS)
        cls.call("pack", "dem.tif", "--imagery", "photo.tif", "-o", "pack")
        cls.desktop = Desktop()
        cls.addClassCleanup(cls.desktop.stop)

    def open(self, *arguments, camera="0,-2000,900,0,-40", terrain="pack"):
        self.desktop.do("mousemove", 0, 0)
        process = self.start("view", terrain, "--size", "640x400", *(("--camera-xy", camera) if camera else ()), *arguments,
                             env={"DISPLAY": self.desktop.name})
        self.addCleanup(process.kill)
        self.window = Window(self.desktop, process)
        self.addCleanup(self.window.close)
        return self.pose()

    def pose(self):
        """East, north, altitude, heading from -180, and pitch."""
        lat, lon, altitude, heading, pitch = self.window.settle()
        return np.array([*convert(lon, lat, "EPSG:4326", CRS), altitude, (heading + 180) % 360 - 180, pitch])

    def ground_under(self, pose, x, y):
        width, height = self.window.size()
        right, down = np.array([x - width / 2, y - height / 2]) * np.tan(np.pi / 6) / (width / 2)
        heading, pitch = np.radians(pose[3:])
        ahead, up = np.cos(pitch) + down * np.sin(pitch), np.sin(pitch) - down * np.cos(pitch)
        level = np.array([ahead * np.sin(heading) + right * np.cos(heading), ahead * np.cos(heading) - right * np.sin(heading)])
        return pose[:2] + level * (GROUND - pose[2]) / up

    def home(self):
        self.desktop.do("key", "Home")
        return self.pose()

    def hold(self, *keys, seconds=0.3):
        self.desktop.do("keydown", *keys, "sleep", seconds, "keyup", *reversed(keys))
        return self.pose()

    def check_grab(self, start, a, b):
        self.window.drag(1, a, b)
        moved = self.pose()
        self.same(self.ground_under(moved, *b), self.ground_under(start, *a), 3)
        self.same(moved[2:], start[2:], 0.01)

    def test_the_mouse(self):
        start = self.open()
        self.check_grab(start, (200, 150), (400, 300))
        self.same(self.home(), start, 0.01)
        held = self.ground_under(start, 450, 250)

        for button, nearer in ((4, True), (5, False)):
            self.window.point(450, 250)
            self.desktop.do("click", "--repeat", 2, button)
            zoomed = self.pose()
            self.same(self.ground_under(zoomed, 450, 250), held, 3)
            self.same((zoomed[2] - GROUND) / 800, np.exp(-0.44 if nearer else 0.44), 0.02)
            self.home()

        for button, key in ((3, None), (2, None), (1, "ctrl")):
            key and self.desktop.do("keydown", key)
            self.window.drag(button, (450, 250), (530, 290))
            key and self.desktop.do("keyup", key)
            orbited = self.pose()
            self.same(orbited[3:], (30, -55), 0.1)
            self.same(self.ground_under(orbited, 450, 250), held, 3)
            self.same(*(np.linalg.norm(pose[:3] - (*held, GROUND)) for pose in (orbited, start)), 3)
            self.home()

        self.desktop.do("keydown", "shift")
        self.window.drag(1, (450, 250), (290, 314))
        self.desktop.do("keyup", "shift")
        self.same(self.pose(), start + (0, 0, 0, 15, 6), 0.1)
        self.home()

        self.window.point(450, 250)
        self.desktop.do("click", "--repeat", 2, "--delay", 20, 1)
        flown = self.pose()
        self.same(self.ground_under(flown, 320, 200), held, 3)
        self.same(flown[2], GROUND + 0.3 * 800, 2)

    def test_the_keys_that_move(self):
        start = self.open(camera="0,-1500,200,90,-30")
        for keys, direction in ((("w", "Up"), (1, 0, 0)), (("s", "Down"), (-1, 0, 0)), (("a", "Left"), (0, 1, 0)),
                                (("d", "Right"), (0, -1, 0)), (("e",), (0, 0, 1)), (("q",), (0, 0, -1))):
            for key in keys:
                before = self.pose()
                moved = (self.hold(key) - before)[:3]
                self.same(moved / np.linalg.norm(moved), direction, 0.01)
        self.same(self.home(), start, 0.01)
        slow = self.hold("w", seconds=1)[0]
        self.assertGreater(self.hold("shift", "w", seconds=1)[0] - slow, 2 * slow)
        lowest = self.hold("shift", "q", seconds=3)
        self.assertTrue(GROUND < lowest[2] < GROUND + 10)
        self.assertLess(self.hold("w", seconds=1)[0] - lowest[0], slow / 2)
        self.desktop.do("key", "Escape")
        self.assertEqual(self.window.process.wait(60), 0)

    def test_a_peak_that_loads_lifts_the_camera(self):
        heights = np.zeros((2000, 2000), np.int16)
        heights[1001:1004, 1001:1004] = 900
        write_raster("needle.tif", heights, (-10025, 10, 0, 10025, 0, -10), CRS)
        self.same(self.open(camera="0,0,500,0,-20", terrain="needle.tif")[2], 905, 5)

    def test_each_key_changes_the_picture_and_changes_it_back(self):
        self.open("--levels", "0,2,3", "--sun", "90,10", camera="0,-500,900,0,-20")
        with_overlay = self.window.pixels()
        self.desktop.do("key", "Tab")
        self.pose()
        plain = self.window.pixels()
        self.same(plain, self.shot("pack", "--levels", "0,2,3", "--sun", "90,10", "--camera-xy", "0,-500,900,0,-20", size="640x400"), 1)
        for corner in (np.s_[-80:, :150], np.s_[-80:, -80:], np.s_[:80, -80:]):
            self.assertLess(psnr(with_overlay[corner], plain[corner]), 20)
        for there, back in [(key, key) for key in "f l h g v b u k F1 question".split()] + [
                ("m", "m m m"), ("t", "t t"), ("bracketright", "bracketleft"), ("period", "comma"), ("greater", "less")]:
            with self.subTest(there):
                self.desktop.do("key", there)
                self.pose()
                self.assertGreater((self.window.pixels() != plain).any(-1).mean(), 0.002)
                self.desktop.do("key", *back.split())
                self.pose()
                self.same(self.window.pixels(), plain, 1)
        self.desktop.do("key", "Tab", "p")
        self.pose()
        self.same(picture("terrawave-001.png"), plain, 1)

    def test_the_magnifier_follows_the_cursor_and_a_frozen_view_keeps_its_ground(self):
        self.open("--wireframe", "--magnifier", "--tolerance", 2, *MAGENTA, camera="0,2300,2500,0,-90")
        self.desktop.do("key", "Tab")
        lines = []
        for x in (160, 480):
            self.window.point(x, 200)
            self.pose()
            lines.append([(~is_magenta(self.window.pixels()))[170:230, at - 30:at + 30].mean() for at in (160, 480)])
        self.assertTrue(lines[0][0] > 1.5 * lines[1][0] and lines[1][1] > 1.5 * lines[0][1], lines)
        self.desktop.do("key", "g", "f", "z")
        self.window.drag(1, (320, 390), (320, 10))
        self.window.drag(1, (300, 390), (300, 10))
        self.pose()
        self.assertTrue(is_magenta(self.window.pixels())[-50:].all())
        self.desktop.do("key", "z")
        self.pose()
        self.assertFalse(is_magenta(self.window.pixels()).any())

    def test_two_clicks_measure(self):
        start = self.open()
        self.desktop.do("key", "x")
        for x, y in ((100, 300), (500, 120)):
            self.window.point(x, y)
            self.desktop.do("click", 1)
        distance, rise = map(float, re.match(r"distance (.*) m, rise (.*) m,", self.window.line()).groups())
        self.same([distance, rise], [np.linalg.norm(self.ground_under(start, 100, 300) - self.ground_under(start, 500, 120)), 0], 2)

    def test_a_recorded_flight_plays_back(self):
        self.open()
        self.desktop.do("key", "r")
        end = self.hold("d", seconds=0.5)
        self.desktop.do("key", "Escape")
        self.window.process.wait(60)
        self.doCleanups()
        self.assertGreater(end[0], 100)
        self.open("--flight", "terrawave-001.csv", camera=None)
        self.same(self.pose(), end, 0.01)

    def test_resizing_full_screen_and_minimising(self):
        start = self.open()
        self.desktop.do("windowsize", "--sync", self.window.id, 500, 600)
        self.pose()
        self.check_grab(start, (100, 550), (400, 350))
        self.desktop.do("key", "F11")
        until(lambda: self.window.size() == (1400, 900), "full screen")
        self.check_grab(self.pose(), (1300, 800), (900, 500))
        self.desktop.do("key", "F11")
        until(lambda: self.window.size() == (500, 600), "the window again")
        self.desktop.do("key", "Tab", "mousemove", 0, 0)
        self.pose()
        before = self.window.pixels()
        self.desktop.do("windowminimize", "--sync", self.window.id, "windowactivate", "--sync", self.window.id)
        self.pose()
        self.same(self.window.pixels(), before)

    def test_a_scaled_display(self):
        self.desktop.set_dpi(192)
        self.addCleanup(self.desktop.set_dpi, 96)
        start = self.open()
        self.assertEqual(self.window.size(), (1280, 800))
        self.assertLess(self.window.pixels()[-160:-30, 30:330].mean(), 80, "the overlay has not grown")
        self.check_grab(start, (400, 300), (900, 600))

    def test_a_still_view_sleeps(self):
        self.open()

        def wakings():
            tasks = Path(f"/proc/{self.window.process.pid}/task").glob("*/status")
            try:
                return sum(int(count) for task in tasks for count in re.findall(r"ctxt_switches:\s+(\d+)", task.read_text()))
            except (FileNotFoundError, ProcessLookupError):  # a thread has ended, so it is not still yet
                return np.nan

        until(lambda: (before := wakings(), time.sleep(4), wakings() == before)[2], "four seconds without waking", 30)

    def test_a_dropped_track_plays_pauses_and_scrubs(self):
        self.open()
        east = np.linspace(-2000, 2000, 50)
        self.window.drop(write_gpx("walk.gpx", [convert(x, -1500, CRS)[::-1] for x in east]))
        until(lambda: has_colour(self.window.pixels(), ORANGE).sum() > 500, "the track")
        overview = self.pose()
        self.desktop.do("key", "space")
        until(lambda: abs(self.window.camera_now()[2] - overview[2]) > 200, "the descent")
        self.desktop.do("key", "space")
        self.pose()
        places = []
        for x in (370, 570):
            self.window.drag(1, (450, 365), (x, 365))
            places.append(self.ground_under(self.pose(), 320, 205))
        self.assertTrue(places[0][0] < -500 and places[1][0] > 500, places)
        self.same(self.home(), overview, 0.1)

    def test_dropped_buildings_stand_and_can_be_measured(self):
        start = self.open(camera="0,-2000,900,0,-90")
        ring = [convert(x, y - 2000, CRS) for x, y in ((-90, -90), (90, -90), (90, 90), (-90, 90), (-90, -90))]
        Path("tower.geojson").write_text(json.dumps({"type": "Feature", "properties": {"height": "70 m"}, "geometry": {"type": "Polygon", "coordinates": [ring]}}))
        self.window.drop("tower.geojson")
        self.same(self.pose(), start, 0.01)
        self.desktop.do("key", "x")
        for x in (100, 320):
            self.window.point(x, 200)
            self.desktop.do("click", 1)
        self.same(float(re.search(r"rise (.*) m,", self.window.line()).group(1)), 70, 0.2)

    def test_dropped_files_open(self):
        self.open()
        write_raster("Other hill.tif", hills(300, 300).astype(np.int16))
        write_raster("blue.tif", np.full((3, 300, 300), [[[20]], [[20]], [[240]]], np.uint8))
        write_raster("red.tif", np.full((3, 300, 300), [[[240]], [[20]], [[20]]], np.uint8))
        Path("letter.txt").write_text("Dear all")
        for files, channel in ((["Other hill.tif"], None), (["blue.tif"], 2), (["red.tif", "Other hill.tif"], 0), (["letter.txt"], 0)):
            self.window.drop(*files)
            until(lambda: "(opening)" in self.window.title() or "letter" in files[0], "progress")
            self.same(self.window.settle()[:2], (45.15, 9.02), 0.02)
            if channel is not None:
                self.assertGreater(self.window.pixels()[300, 320, channel], 170)
        self.desktop.do("key", "Escape")
        self.assertIn("letter.txt", self.window.process.communicate(timeout=60)[1])

    def test_a_dropped_photo_leaves_the_dem_as_its_flags_made_it(self):
        write_raster("feet.tif", np.full((60, 60), 10000, np.int16), (-300, 10, 0, 300, 0, -10), CRS)
        write_raster("red.tif", np.full((3, 60, 60), [[[240]], [[20]], [[20]]], np.uint8), (-300, 10, 0, 300, 0, -10), CRS)
        start = self.open("--z-unit", "ft", terrain="feet.tif", camera=None)
        self.window.drop("red.tif")
        until(lambda: self.window.pixels()[300, 320, 0] > 170 > 2 * self.window.pixels()[300, 320, 1], "the photo")
        self.same(self.pose(), start, 1)

    def test_a_dropped_photo_lies_on_web_tiles_and_offline_still_holds(self):
        write_tilejson("heights.json", make_tiles(range(7, 12), "terrarium"))
        write_tilejson("blue.json", make_tiles(range(7, 12), field=lambda lat, lon, zoom: 0 * lat[..., None] + (20, 20, 240)))
        write_raster("red.tif", np.full((3, 99, 99), [[[240]], [[20]], [[20]]], np.uint8), (7.69, 2e-4, 0, 45.98, 0, -2e-4), "EPSG:4326")
        share = lambda channel: (self.window.pixels()[..., channel] > 2 * self.window.pixels()[..., 1].astype(int)).mean()
        with TileServer(headers={"Cache-Control": "no-cache"}) as server:
            tiles = (f"{server.url}/heights.json", "--imagery", f"{server.url}/blue.json")
            self.shot(*tiles, size="640x400")
            server.take_log()
            self.open(*tiles[1:], "--offline", terrain=tiles[0], camera=None)
            self.window.drop("red.tif")
            until(lambda: share(0) > 0.03, "the photo")
            self.window.settle()
            self.assertGreater(share(2), 0.2)
            self.assertEqual(server.take_log(), [])


if __name__ == "__main__":
    main()
