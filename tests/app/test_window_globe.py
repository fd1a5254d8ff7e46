"""The real window over a whole planet: spinning it, diving to it, and asking for a place."""
import re

from desktop import Desktop, Window, until
from support import *
from tiles import TileServer

RADIUS = 3396190
MARS = f"+proj=longlat +R={RADIUS}"


def unit(lat, lon):
    lat, lon = np.radians([lat, lon])
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def axes(camera):
    """Right, up and forward."""
    lat, lon, _, heading, pitch = camera
    up, north, east = unit(lat, lon), unit(lat + 90, lon), unit(0, lon + 90)
    heading, pitch = np.radians([heading, pitch])
    ahead = north * np.cos(heading) + east * np.sin(heading)
    return np.cross(ahead, up), up * np.cos(pitch) - ahead * np.sin(pitch), ahead * np.cos(pitch) + up * np.sin(pitch)


def ground_under(camera, x, y):
    right, up, forward = axes(camera)
    ray = forward + (right * (x - 320) - up * (y - 200)) * np.tan(np.pi / 6) / 320
    ray, eye = ray / np.linalg.norm(ray), unit(*camera[:2]) * (RADIUS + camera[2])
    return eye + ray * (-eye @ ray - np.sqrt((eye @ ray)**2 - eye @ eye + RADIUS**2))


class Globe(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name, crs in (("mars", MARS), ("earth", "EPSG:4326")):
            cls.call("pack", write_raster("globe.tif", np.zeros((180, 360), np.int16), (-180, 1, 0, 90, 0, -1), crs), "-o", name)
        cls.desktop = Desktop()
        cls.addClassCleanup(cls.desktop.stop)

    def open(self, terrain, camera, **environment):
        self.desktop.do("mousemove", 0, 0)
        process = self.start("view", terrain, "--size", "640x400", "--camera", camera, env={"DISPLAY": self.desktop.name, **environment})
        self.addCleanup(process.kill)
        self.window = Window(self.desktop, process)
        self.addCleanup(self.window.close)
        return self.window.settle()

    def test_a_drag_spins_it_over_the_date_line_and_two_clicks_measure_round_it(self):
        start = self.open("mars", "10,170,9000000,0,-90")
        self.window.drag(1, (400, 150), (260, 220))
        spun = self.window.settle()
        self.same(ground_under(spun, 260, 220), ground_under(start, 400, 150), 30000)
        self.assertTrue(-170 < spun[1] < -100, spun)
        self.same([spun[2], (spun[3] + 180) % 360 - 180, spun[4]], [9000000, 0, -90], 1)
        self.desktop.do("key", "x")
        for x in (220, 420):
            self.window.point(x, 200)
            self.desktop.do("click", 1)
        arc = RADIUS * np.arccos(ground_under(spun, 220, 200) @ ground_under(spun, 420, 200) / RADIUS**2)
        self.same(float(re.match(r"distance (\S*) m", self.window.line()).group(1)) / arc, 1, 0.01)

    def test_crossing_a_pole_does_not_flip_the_view(self):
        start = self.open("mars", "86,20,1500000,0,-90")
        self.window.drag(1, (320, 100), (320, 300))
        over = self.window.settle()
        self.same(over[1], -160, 3)
        self.assertGreater(axes(start)[1] @ axes(over)[1], 0.95)

    def test_the_wheel_goes_from_orbit_to_the_ground_under_the_cursor(self):
        start = self.open("mars", "-30,60,9000000,0,-90")
        self.window.point(360, 170)
        self.desktop.do("click", "--repeat", 38, "--delay", 40, 4)
        low = self.window.settle()
        self.assertLess(low[2], 6000)
        self.same(ground_under(low, 360, 170), ground_under(start, 360, 170), 30000)

    def test_the_prompt_flies_to_a_name_or_to_coordinates(self):
        with TileServer(places={"Cape Horn": {"lat": "-55.98", "lon": "-67.27", "display_name": "Cabo de Hornos"}}) as server:
            start = self.open("earth", "10,10,9000000,0,-90", TERRAWAVE_GEOCODER=server.url)
            for text, place in (("Cape Horm\bn", (-55.98, -67.27)), ("55 30 S, 66 15 W", (-55.5, -66.25))):
                self.desktop.do("key", "slash")
                self.desktop.do("type", text)
                self.desktop.do("key", "Return")
                until(lambda: np.abs(self.window.camera_now()[:2] - start[:2]).max() > 0.01, "the flight")
                start = self.window.settle()
                sight = unit(*place) * 6364000 - unit(*start[:2]) * (6364000 + start[2])
                self.assertGreater(axes(start)[2] @ sight / np.linalg.norm(sight), 0.999)
            self.assertEqual(len(server.take_log()), 1)


if __name__ == "__main__":
    main()
