"""What the headless commands draw, against geometry that is known."""
from scipy import ndimage

from support import *

RADIUS = 6378137.0
UNLIT = ("--unlit", *MAGENTA)


def local_crs(lat, lon=10):
    return f"+proj=tmerc +lat_0={lat} +lon_0={lon} +datum=WGS84"


def centred(cell, side):
    """A grid whose middle sample is at (0, 0), and its samples' coordinates."""
    y, x = np.mgrid[:side, :side] - side // 2
    edge = (side // 2 + 0.5) * cell
    return (-edge, cell, 0, edge, 0, -cell), x * cell, -y * cell


def rays(width, height, pitch):
    """East, north and up for each pixel of a camera that faces north."""
    y, x = (np.mgrid[:height, :width] + 0.5 - np.array([height, width])[:, None, None] / 2) * np.tan(np.pi / 6) / (width / 2)
    c, s = np.cos(np.radians(pitch)), np.sin(np.radians(pitch))
    return np.array([x, c + y * s, s - y * c]) / np.sqrt(1 + x * x + y * y)


def centroid(weights):
    return np.array(ndimage.center_of_mass(weights))


class Drawn(Case):
    """Runs with one renderer. slow_pictures.py runs the others."""
    RENDERER = ("--renderer", "cpu")

    @classmethod
    def start(cls, *arguments, **options):
        return super().start(*arguments, *(cls.RENDERER if arguments[0] in ("screenshot", "record", "bench") else ()), **options)


class Geometry(Drawn):
    def depth(self, *arguments, **options):
        self.shot(*arguments, "--depth", "depth.pfm", **options)
        return read_pfm("depth.pfm")

    def test_a_cone_is_the_same_in_metres_feet_and_degrees(self):
        cone = lambda x, y: np.maximum(900 - 0.7 * np.hypot(x, y), 0).astype(np.float32)
        transform, x, y = centred(10, 401)
        write_raster("metres.tif", cone(x, y), transform, local_crs(60))
        write_raster("feet.tif", cone(x, y) / 0.3048, tuple(v / 0.3048 for v in transform), local_crs(60) + " +units=ft")
        east, north = np.subtract(convert(1, 1, local_crs(60)), (10, 60))
        write_raster("degrees.tif", cone(x, y), (10 - 2005 * east, 10 * east, 0, 60 + 2005 * north, 0, -10 * north), "EPSG:4326")
        metres, *others = [self.shot(f"{name}.tif", "--camera", "59.975,10,1500,0,-24") for name in ("metres", "feet", "degrees")]
        self.assertGreater(metres[40:120, 130:190].std(), 15)
        for other in others:
            self.assertGreater(psnr(other, metres), 38)

    def test_a_peak_and_a_dot_coincide_at_every_level(self):
        for shift in (0, 2):
            transform, x, y = centred(16, 257)
            write_raster("peak.tif", (np.hypot(x, y) < 1).astype(np.int16) * 200, transform, local_crs(0))
            side = 257 << shift
            dot = np.zeros((side, side), np.uint8)
            dot[128 << shift:129 << shift, 128 << shift:129 << shift] = 255
            write_raster("dot.tif", dot, (transform[0], 16 >> shift, 0, transform[3], 0, -16 >> shift), local_crs(0))
            self.call("pack", "peak.tif", "--imagery", "dot.tif", "--lossless", "--force", "-o", "peak")
            for level in range(4):
                with self.subTest(shift=shift, level=level):
                    altitude = 400 << level
                    ranges = self.depth("peak", "--camera-xy", f"0,0,{altitude},0,-90", "--levels", f"{level},{level},{level}",
                                        "--tolerance", 0.02, "--unlit", size="201x201")
                    raised = altitude + ranges * rays(201, 201, -90)[2]
                    bright = picture("shot.png")[..., 0].astype(float)
                    sample = 16 * 2**level / altitude * 174  # in pixels
                    self.same(centroid(raised > raised.max() / 2), (100, 100), 0.1 * sample)
                    self.same(centroid(np.maximum(bright - bright.max() / 3, 0)), (100, 100), 0.1 * sample)

    def test_exaggerated_basins_and_plateaus_are_neither_clipped_nor_culled(self):
        for level, factor in ((-430, 5), (5000, 10)):
            write_raster("level.tif", (hills(600, 600, 20) - 1000 + level).astype(np.float32))
            ranges = self.depth("level.tif", "--exaggerate", factor, "--camera-xy", f"503000,5002000,{level + 60},0,-50")
            self.assertTrue(np.isfinite(ranges).all())
            self.same((ranges * -rays(320, 200, -50)[2]).mean() / factor, 60, 25)

    def test_steps_of_a_centimetre_move_the_picture_evenly(self):
        write_raster("fine.tif", np.full((400, 400), 300, np.int16), cell=0.1)
        y, x = np.mgrid[:400, :400]
        write_raster("spot.tif", (255 * np.exp(-((x - 200)**2 + (y - 200)**2) / 30)).astype(np.uint8), cell=0.1)
        self.call("pack", "fine.tif", "--imagery", "spot.tif", "--lossless", "-o", "fine")
        rows = [centroid(self.shot("fine", "--unlit", "--camera-xy", f"500020,{5000020 + step / 100},305,0,-90")[..., 0])[0]
                for step in range(6)]
        self.same(np.diff(rows), [0.01 / 5 * 160 / np.tan(np.pi / 6)] * 5, 0.03)

    def test_a_summit_100_km_away_has_dropped_785_m(self):
        y, x = np.mgrid[:1100, :101] * 100.0
        write_raster("far.tif", np.maximum(3000 - np.hypot(x - 5000, y - 5000), 0).astype(np.int16),
                     (-5050, 100, 0, 105050, 0, -100), local_crs(45))
        ranges = self.depth("far.tif", "--camera-xy", "0,0,3000,0,0", "--fov", 2, size="401x400")
        top = np.isfinite(ranges).any(1).argmax()
        self.same((top - 200) / 200.5 * np.tan(np.radians(1)) * 100000, 785, 15)
        self.assertTrue((np.diff(ranges[top + 2:, 200]) < 0).all(), "the far side shows through")

    def test_depth_agrees_with_a_known_surface(self):
        surface = lambda x, y: 200 * np.sin(x / 400) * np.cos(y / 550)
        transform, x, y = centred(5, 1201)
        write_raster("waves.tif", surface(x, y).astype(np.float32), transform, local_crs(0))
        ranges = self.depth("waves.tif", "--camera-xy", "0,-2500,900,0,-15", *MAGENTA, size="640x360")
        ground = np.isfinite(ranges)
        self.assertTrue(0.5 < ground.mean() < 0.9 and np.isposinf(ranges[~ground]).all())
        self.assertLess((ground == is_magenta(picture("shot.png"))).mean(), 0.005)
        east, north, up = (rays(640, 360, -15) * ranges)[:, ground]
        inside = (np.abs(east) < 2990) & (north < 5490)
        miss = (900 + up + (east**2 + north**2) / (2 * RADIUS) - surface(east, north - 2500))
        bounds = np.abs(miss / (ranges[ground] * np.tan(np.radians(60 / 640))))[inside]
        self.assertLess(bounds.max(), 1)

    def test_depth_holds_the_bound_on_rough_ground_but_for_lone_spikes(self):
        """Against the samples round the point that is hit, since between them the ground is not defined."""
        transform, x, y = centred(5, 1001)
        random = np.random.default_rng(3)
        heights = 150 * np.sin(x / 300) + ndimage.gaussian_filter(random.normal(0, 30, x.shape), 1.5)
        heights[random.random(x.shape) < 0.0005] += 25
        write_raster("rough.tif", heights.astype(np.float32), transform, local_crs(0))
        ranges = self.depth("rough.tif", "--camera-xy", "0,-2300,900,0,-30", size="480x270")
        ranges = np.where(np.isfinite(ranges), ranges, 0)
        east, north, up = rays(480, 270, -30) * ranges
        column, row = 500 + east / 5, 500 - (north - 2300) / 5
        inside = (ranges > 0) & (np.abs(east) < 2490) & (row > 2)
        corners = np.array([heights[row[inside].astype(int) + i // 2, column[inside].astype(int) + i % 2] for i in range(4)])
        drawn = (900 + up + (east**2 + north**2) / (2 * RADIUS))[inside]
        miss = np.maximum(corners.min(0) - drawn, drawn - corners.max(0))
        self.assertGreater(inside.mean(), 0.7)
        bounds = miss / (ranges[inside] * np.tan(np.radians(60 / 480)))
        self.assertLess(np.percentile(bounds, 99.9), 1)
        self.assertLess(bounds.max(), 2.5)


class Seams(Drawn):
    VIEW = ("--camera-xy", "507000,5002000,2500,10,-35")

    def test_a_tilted_plane_is_evenly_shaded_across_every_border(self):
        y, x = np.mgrid[:1400, :1400]
        write_raster("tilted.tif", (0.4 * x + 0.25 * y).astype(np.float32))
        write_raster("grey.tif", np.full((1400, 1400), 180, np.uint8))
        self.call("pack", "tilted.tif", "--imagery", "grey.tif", "-o", "tilted")
        for levels in ((), ("--levels", "0,2,3")):
            shot = self.shot("tilted", *self.VIEW, "--sun", "250,8", *levels, size="640x360")[40:]
            self.assertLess(np.abs(shot - ndimage.uniform_filter(shot.astype(float), (9, 9, 1)))[5:-5, 5:-5].max(), 1.5)

    def test_a_magnified_ramp_shows_no_line(self):
        y, x = np.mgrid[:600, :600]
        write_raster("flat.tif", np.zeros((600, 600), np.int16))
        write_raster("ramp.tif", np.clip([128 + 2 * (x - 256), 128 + 2 * (y - 256), 0 * x], 0, 255).astype(np.uint8))
        self.call("pack", "flat.tif", "--imagery", "ramp.tif", "--lossless", "-o", "ramp")
        for levels in ((), ("--levels", "0,2,3")):
            shot = self.shot("ramp", "--camera-xy", "502565,5003435,500,0,-90", "--unlit", *levels, size="640x640")
            ramp = 128 + 2 * (np.arange(640) - 319.5) * 50 * np.tan(np.pi / 6) / 320
            self.same(shot[..., 0], np.tile(ramp, (640, 1)), 1.6)
            self.same(shot[..., 1].T, np.tile(ramp, (640, 1)), 1.6)

    def test_a_gentle_slope_in_whole_metres_gains_no_terraces(self):
        slope = np.tile(np.rint(np.arange(768) * 0.3), (768, 1))
        write_raster("gentle.tif", slope.astype(np.int16), cell=30)
        self.call("stitch", "gentle.tif", "--tile", 256, "-o", "gentle.pfm")
        steps = np.diff(read_pfm("gentle.pfm"))
        self.assertTrue(-0.15 < steps.min() and steps.max() < 1.15)
        self.same(steps[:200, 8:200], np.full((200, 192), 0.3), 0.15)

    def test_no_background_shows_through_the_ground_in_any_frame(self):
        rough = hills(1500, 1500) + np.random.default_rng(2).uniform(0, 25, (1500, 1500))
        write_raster("rough.tif", rough.astype(np.int16))
        self.call("pack", "rough.tif", "--imagery", write_raster("photo.tif", photo(1500, 1500)), "-o", "rough")
        write_flight("wild.csv", [(0, 506000, 5006000, 1750, 0, -75), (0.6, 509000, 5009000, 1700, 170, -70),
                                  (0.61, 506000, 5009000, 1700, 300, -70), (1.2, 507500, 5007500, 1900, 100, -89),
                                  (1.8, 507600, 5007400, 1650, 270, -68)])
        for options in ((), ("--memory", 3), ("--levels", "0,3,4"), ("--method", "none", "--levels", "0,3,4"),
                        ("--method", 1), ("--exaggerate", 10, "--fov", 25, "--size", "100x60")):
            with self.subTest(options), tempfile.TemporaryDirectory() as dump:
                flight = "wild.csv"
                if "--exaggerate" in options:
                    flight = write_flight("steep.csv", [(0, 506000, 5006000, 1700, 0, -88), (1, 509000, 5009000, 1650, 170, -86)])
                self.call("bench", "rough", "--flight", flight, "--size", "320x200", "--dump", dump, *MAGENTA, *options)
                frames = sorted(Path(dump).iterdir())
                self.assertGreater(len(frames), 3)
                self.assertEqual([frame.name for frame in frames if is_magenta(picture(frame)).any()], [])
        # Here a slope is seen so nearly edge on that snapping to the subpixel grid turns a sliver over.
        shot = self.shot("rough", "--flight", "steep.csv", "--time", 7 / 240, "--exaggerate", 10, "--fov", 25, *MAGENTA, size="100x60")
        self.assertFalse(is_magenta(shot).any())

    def test_the_papers_experiment_shows_the_seam_go(self):
        write_raster("dem.tif", hills(384, 384).astype(np.int16))
        self.call("pack", "dem.tif", "--imagery", write_raster("grain.tif", photo(384, 384, 50)), "--lossless", "-o", "grain")
        table = subprocess.run([ROOT / "tools/experiment", "grain", "sheet.png", "--tile", "128", "--program", PROGRAM],
                               check=True, capture_output=True, text=True).stdout
        self.assertEqual(sum("Method II" in line for line in table.splitlines()), 12)
        self.assertGreater(picture("sheet.png").std(), 20)
        jumps = {}
        for method in ("none", "2"):
            report = self.report("stitch", "grain", "--tile", 128, "--method", method, "-o", "window.png")
            flat = picture("window.png")
            self.same(report["psnr"], psnr(flat, np.moveaxis(photo(384, 384, 50), 0, -1)), 0.01)
            self.same(report["coefficients"], (1 + 4 / 16 + 4 / 64) / 9, 1e-5)
            detail = np.abs(np.diff(flat[160:224, :, 1], axis=0)).mean(0)
            jumps[method] = np.abs(detail[4:] - detail[:-4]).max()
        self.assertLess(jumps["2"], jumps["none"] / 2.5)


class Stills(Drawn):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(700, 600).astype(np.float32))
        cls.call("pack", "dem.tif", "--imagery", write_raster("photo.tif", photo(1400, 1200), cell=5), "-o", "pack")
        write_flight("flight.csv", [(0, 503000, 5001500, 1900, 0, -50), (2, 504000, 5003500, 1700, 120, -55)])
        cls.points = [convert(502000 + 30 * i, 5003000 + 500 * np.sin(i / 16)) for i in range(100)]
        cls.gpx = ('<?xml version="1.0" encoding="UTF-8"?>\n<gpx><trk><name>Höhenweg</name><trkseg>\n'
                   + "".join(f'<trkpt lat="{lat}" lon="{lon}"><ele>0</ele></trkpt>\n' for lon, lat in cls.points)
                   + "</trkseg></trk></gpx>\n")
        Path("walk.gpx").write_text(cls.gpx)

    def test_the_picture_depends_on_neither_threads_nor_vectors(self):
        for style in ((), ("--shadows", "--texture-policy", "importance")):
            first = self.shot("pack", "--threads", 1, *style, size="800x450")
            self.assertGreater(first[300:].std(), 15)
            self.same(self.shot("pack", "--threads", 4, *style, size="800x450"), first)
            self.same(self.shot("pack", "--simd", "off", *style, size="800x450"), first)

    def test_record_repeats_itself_matches_screenshots_and_has_no_hole(self):
        film = ("record", "pack", "--flight", "flight.csv", "--fps", 4, "--size", "320x200", *MAGENTA)
        self.call(*film, "-o", "frames")
        frames = np.array([picture(path) for path in sorted(Path("frames").iterdir())])
        piped = self.call(*film, "-o", "-", text=False, errors=None).stdout
        self.same(np.frombuffer(piped, np.uint8).reshape(9, 200, 320, 3), frames)
        self.assertFalse(is_magenta(frames).any())
        self.same(self.shot("pack", "--flight", "flight.csv", "--time", 1.5, *MAGENTA), frames[6])

    def test_a_poster(self):
        poster = self.shot("pack", size="8000x4000")
        self.assertGreater(psnr(poster[4::8, 4::8], self.shot("pack", size="1000x500")), 24)

    def test_a_ridge_casts_a_shadow_as_long_as_the_sun_says(self):
        heights = np.zeros((600, 600), np.int16)
        heights[:, 196:204] = 300
        view = (write_raster("wall.tif", heights), "--camera-xy", "503000,5003000,2771,0,-90", "--sun", "270,16.7")
        shade = (self.shot(*view) - self.shot(*view, "--shadows"))[100, :, 1]  # 10 m a pixel
        self.assertTrue((shade[70:140] > 10).all() and (shade[185:] == 0).all() and (shade[:35] == 0).all())

    @staticmethod
    def track_pixels(shot):
        return (np.abs(shot - (255, 74, 31)) < 12).all(-1)

    def test_a_track_lies_on_the_ground_at_any_exaggeration(self):
        heights = hills(700, 600)
        for factor in (1, 4):
            shot = self.shot("pack", "--track", "walk.gpx", "--exaggerate", factor, "--camera-xy",
                             f"503500,5003000,{1300 + 4000 / factor},0,-90", size="900x600")
            away = ndimage.distance_transform_edt(~self.track_pixels(shot))
            for i in range(0, 100, 9):
                east, north = 30 * i - 1500, 500 * np.sin(i / 16)
                below = 4000 + factor * (1300 - heights[int((3000 - north) / 10), int((3500 + east) / 10)])
                scale = 450 / np.tan(np.pi / 6) / below
                self.assertLess(away[int(300 - north * scale), int(450 + east * scale)], 2.1)

    def test_gpx_however_it_was_saved(self):
        clean = self.shot("pack", "--track", "walk.gpx")
        self.assertGreater(self.track_pixels(clean).sum(), 10)
        text = self.gpx
        for data in (text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("latin-1"),
                     ("My walk\r\n" + text.replace("\n", "\r\n\r\n")).encode(), text.replace(".", ",").replace("1,0", "1.0", 1).encode(),
                     text.replace("trkpt", "rtept").replace("lat=", "Latitude=").encode()):
            Path("saved.gpx").write_bytes(data)
            self.same(self.shot("pack", "--track", "saved.gpx"), clean)
        Path("saved.gpx").write_text(text.replace('lat="45', 'lat="15'))
        self.refuses(("screenshot", "pack", "--track", "saved.gpx", "-o", "x.png"), "does not cross")
        Path("saved.gpx").write_text(text[:150])
        self.refuses(("screenshot", "pack", "--track", "saved.gpx", "-o", "x.png"), "cut short")

    def test_follow_keeps_the_track_in_view(self):
        self.call("record", "pack", "--track", "walk.gpx", "--follow", "--duration", 3, "--fps", 4, "--size", "480x300", "-o", "followed")
        frames = sorted(Path("followed").iterdir())
        self.assertEqual(len(frames), 13)
        for frame in frames:
            self.assertGreater(self.track_pixels(picture(frame))[120:280, 120:360].sum(), 10, frame)


class GeometryInOpenGL(Geometry):
    RENDERER = ("--renderer", "gl")


if __name__ == "__main__":
    main()
