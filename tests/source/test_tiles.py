"""Web tiles from files: every container and coding against an independent decode, and every kind of bad tile."""
import shutil

from support import *
from tiles import *

ZOOMS = range(7, 13)
CAMERA = ("--camera", "45.925,7.70,4200,0,-30")
HERE = (45.9712, 7.7034)


def oracle(tiles, encoding, zoom, lat, lon):
    """Bilinear, in the tile that holds the place."""
    heights = decode_heights(tiles[tile_at(zoom, lat, lon)], encoding)
    x, y = (share * 2**zoom % 1 * len(heights) - 0.5 for share in map_xy(lat, lon))
    return np.array([1 - y % 1, y % 1]) @ heights[int(y):int(y) + 2, int(x):int(x) + 2] @ np.array([1 - x % 1, x % 1])


class Tiles(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.tiles, cls.photos = make_tiles(ZOOMS, "terrain-rgb"), make_tiles(range(7, 14), kind="jpeg")
        write_tilejson("heights.json", cls.tiles, attribution='<a href="x">&copy; Alpine&nbsp;Survey</a><script>x</script>')
        write_tilejson("photo.json", cls.photos, "jpg", attribution="Fly &amp; Shoot")
        cls.clean = cls.shot("heights.json", *CAMERA, *MAGENTA)

    def at(self, terrain, *more, place=HERE):
        return self.report("info", terrain, "--at", "%.9f,%.9f" % place, *more)

    def changed(self, changes, **more):
        shutil.rmtree("changed", ignore_errors=True)
        return write_tilejson("changed.json", {k: v for k, v in {**self.tiles, **changes}.items() if v is not None}, **more)

    def test_every_container_gives_the_same_ground(self):
        credit = {"attribution": "© Alpine Survey x"}
        expected = self.shot(write_tilejson("plain.json", self.tiles, **credit), *CAMERA)
        for name in (write_tilejson("tms.json", self.tiles, scheme="tms", **credit), write_mbtiles("a.mbtiles", self.tiles, **credit),
                     write_pmtiles("a.pmtiles", self.tiles, **credit), write_pmtiles("b.bin", self.tiles, squeeze=True, **credit)):
            with self.subTest(name):
                self.same(self.shot(name, *CAMERA), expected)
        for name in ("heights", "heights/{z}/{x}/{y}.png", "tms/{z}/{x}/{-y}.png"):
            with self.subTest(name):
                self.same(self.at(name)["height_m"], oracle(self.tiles, "terrain-rgb", 12, *HERE), 0.01)

    def test_every_coding_matches_an_independent_decode(self):
        for kind, size, encoding in (("png", 256, "terrarium"), ("webp", 512, "terrarium"), ("png", 512, "terrain-rgb")):
            with self.subTest(kind=kind, size=size, encoding=encoding):
                tiles = make_tiles((10, 11), encoding, kind, size)
                report = self.at(write_tilejson(f"{kind}{size}.json", tiles, kind))
                self.assertEqual((report["height"]["encoding"], report["height"]["tile_size"]), (encoding, size))
                self.same(report["height_m"], oracle(tiles, encoding, 11, *HERE), 0.01)
                self.same(report["height_m"], ground(*HERE), 1)
        key = tile_at(13, *HERE)
        column, row = (int(share * 2**13 % 1 * 256) for share in map_xy(*HERE))
        self.same(self.at("heights.json", "--imagery", "photo.json")["rgb"], picture(io.BytesIO(self.photos[key]))[row, column], 1)

    def test_the_whole_raster_is_the_tiles_own_pixels(self):
        heights = self.heights("heights.json")
        (left, top), side = map_xy(BOUNDS[3], BOUNDS[0]), 256 * 2**12
        _, x, y = key = tile_at(12, *HERE)
        column, row = 256 * x - math.ceil(left * side), 256 * y - math.ceil(top * side)
        self.same(heights[row:row + 256, column:column + 256], decode_heights(self.tiles[key], "terrain-rgb"), 0.01)
        self.assertGreater(heights.min(), 900)  # none of the filling round the bounds

    def test_a_wrong_encoding_a_photograph_and_vector_tiles_are_refused(self):
        self.refuses(("info", "heights.json", "--encoding", "terrarium"), "--encoding terrain-rgb")
        self.refuses(("info", "photo.json"), "not heights", "--imagery")
        self.refuses(("info", write_pmtiles("vector.pmtiles", self.tiles, tile_type=1)), "vector tiles")
        self.refuses(("info", write_mbtiles("vector.mbtiles", self.tiles, format="pbf")), "vector tiles")
        self.refuses(("info", "heights.json", "--quality", 50), "--quality", "web tiles", status=2)
        self.refuses(("info", "nowhere/{z}/{x}/{y}.png"), "no tile was found")
        self.refuses(("info", "nowhere/{z}/{x}.png"), "{y}")

    def test_a_mistyped_source_of_imagery_is_named(self):
        self.refuses(("info", "heights.json", "--imagery", "sentinel2"), "sentinel2", "no such")
        self.refuses(("info", "heights.json", "--imagery", "/vsizip/photos.zip/a.tif"), "photos.zip")

    def test_nothing_is_drawn_outside_the_bounds(self):
        above = self.shot("heights.json", "--imagery", "photo.json", "--camera", "45.975,7.70,60000,0,-90", "--unlit", *MAGENTA)
        rows, columns = np.nonzero(~is_magenta(above[:170]))
        metres = 2 * 58500 * np.tan(np.pi / 6) / 320
        self.same([np.ptp(columns) * metres, np.ptp(rows) * metres], [13930, 14450], 2.5 * metres)
        self.assertLess(above[rows, columns].min(-1).max(), 200)  # the tiler's white does not bleed in
        self.assertIsNone(self.at("heights.json", place=(45.9, 7.7))["height_m"])

    def test_a_pyramid_may_start_at_any_zoom_and_end_anywhere(self):
        self.assertGreater(psnr(self.shot(self.changed({key: None for key in self.tiles if key[0] < 12}), *CAMERA, *MAGENTA)[:170],
                                self.clean[:170]), 33)
        gone = tile_at(12, *HERE)
        for nothing in (None, b""):
            name = self.changed({gone: nothing})
            self.same(self.at(name)["height_m"], oracle(self.tiles, "terrain-rgb", 11, *HERE), 0.01)
        self.assertGreater(psnr(self.shot(name, *CAMERA, *MAGENTA)[:170], self.clean[:170]), 38)

    def test_a_missing_tile_leaves_no_cliff_however_its_parent_differs(self):
        raised = make_tiles([12], "terrain-rgb", field=lambda lat, lon, zoom: ground(lat, lon) + 50)
        heights = self.heights(self.changed({**raised, tile_at(12, *HERE): None})) - self.heights("heights.json")
        inner = heights[8:-8, 8:-8]
        self.same([inner.min(), inner.max()], [0, 50], 2)
        self.assertLess(max(np.abs(np.diff(inner, axis=axis)).max() for axis in (0, 1)), 4)

    def test_a_change_of_photograph_between_zooms_has_no_edge(self):
        flat = make_tiles(ZOOMS, "terrarium", field=lambda lat, lon, zoom: 0 * lat + 1000)
        seasons = make_tiles(range(7, 15), field=lambda lat, lon, zoom: np.full(lat.shape + (3,), 70 if zoom % 2 else 190))
        view = (write_tilejson("flat.json", flat), "--imagery", write_tilejson("seasons.json", seasons), "--unlit",
                "--camera", "45.925,7.70,1900,0,-25", "--fov", 40)
        steps = [np.abs(np.diff(self.shot(*view, "--method", method, size="300x400")[60:, :, 0], axis=0)).max()
                 for method in ("none", "2")]
        self.assertGreater(steps[0], 60)
        self.assertLess(steps[1], steps[0] / 4)

    def test_each_bad_tile_is_named_and_leaves_its_parent(self):
        key, grey = tile_at(12, *HERE), np.full((256, 256, 3), 1)
        huge = bytearray(self.tiles[key])
        huge[16:24] = struct.pack(">II", 60000, 60000)
        huge[29:33] = struct.pack(">I", zlib.crc32(huge[12:29]))
        without = self.shot(self.changed({key: None}), *CAMERA, *MAGENTA)
        for data, cause in ((b"<!DOCTYPE html><p>Sign in", "HTML"), (self.tiles[key][:3000], "cut short"),
                            (picture_bytes(grey[:200]), "256x200"), (bytes(huge), "60000x60000"), (bytes(17 << 20), "limit")):
            with self.subTest(cause):
                self.refuses(("screenshot", self.changed({key: data}), *CAMERA, *MAGENTA, "--size", "320x200", "-o", "bad.png"),
                             "12/%d/%d" % key[1:], cause, status=3)
                self.assertGreater(psnr(picture("bad.png"), without), 40)
        self.refuses(("screenshot", "changed.json", "--look-at", "%f,%f" % HERE, "-o", "aimed.png"), "limit", status=3)
        self.assertTrue(Path("aimed.png").exists())

    def test_bad_first_tiles_are_left_to_coarser_ones(self):
        name = self.changed({key: b"<html>" for key in self.tiles if key[0] >= 9})
        self.refuses(("screenshot", name, *CAMERA, *MAGENTA, "--size", "320x200", "-o", "bad.png"), "HTML", status=3)
        self.assertLess(is_magenta(picture("bad.png")[120:]).mean(), 0.01)

    def test_lossy_heights_get_one_warning(self):
        lossy = {key: picture_bytes(picture(io.BytesIO(data)), "webp", lossless=False, quality=100)
                 for key, data in make_tiles((10, 11), "terrarium").items()}
        self.assertEqual(self.call("info", write_tilejson("lossy.json", lossy, "webp")).stderr.count("lossy compression"), 1)

    def test_transparent_and_black_pixels_are_voids(self):
        def pierce(key, colour):
            pixels = np.dstack([picture(io.BytesIO(self.tiles[key])), np.full((256, 256), 255)])
            column, row = (int(share * 2**key[0] % 1 * 256) for share in map_xy(*HERE))
            pixels[row - 9:row + 9, column - 9:column + 9] = colour
            return picture_bytes(pixels)
        for colour in ((0, 0, 0, 255), (1, 134, 160, 0)):
            name = self.changed({tile_at(12, *HERE): pierce(tile_at(12, *HERE), colour)})
            self.assertIsNone(self.at(name)["height_m"])
        self.assertTrue(is_magenta(self.shot(name, "--camera", "%f,%f,5000,0,-90" % HERE, *MAGENTA))[100, 160])

    def test_credits_are_plain_text_and_show(self):
        view = ("screenshot", "heights.json", "--imagery", "photo.json", *CAMERA, "--size", "640x400", "-o", "credit.png")
        credits = self.report(*view, "--credit", "Me <b>")["credits"]
        self.assertEqual([credit.split()[:2] for credit in credits], [["©", "Alpine"], ["Fly", "&"], ["Me", "<b>"]])
        self.assertNotIn("<", credits[0])
        self.assertGreater((picture("credit.png")[-20:, 400:].min(-1) > 170).sum(), 50)

    def test_tilejson_as_people_save_it(self):
        text = Path("heights.json").read_text()
        Path("other").mkdir()
        Path("other/terrain.json").write_text(text.replace('"heights/', '"../heights/'))
        Path("wide.json").write_text(text, "utf-16")
        Path("marked.json").write_text(text.replace(", ", ",\r\n"), "utf-8-sig")
        Path("quoted.json").write_text(json.dumps({**json.loads(text), "bounds": list(map(str, BOUNDS))}))
        for name in ("other/terrain.json", "wide.json", "marked.json", "quoted.json"):
            self.assertEqual(self.at(name), self.at("heights.json"))
        Path("cut.json").write_text(text[:90])
        self.refuses(("info", "cut.json"), "cut.json", "JSON")

    def test_bounds_may_cross_the_date_line(self):
        tiles = make_tiles(range(6, 10), "terrarium", bounds=(179.6, -17.2, 180, -16.8))
        tiles |= make_tiles(range(6, 10), "terrarium", bounds=(-180, -17.2, -179.6, -16.8))
        name = write_tilejson("fiji.json", tiles, bounds=(179.6, -17.2, -179.6, -16.8))
        for place in ((-17.01, 179.81), (-17.01, -179.81)):
            self.same(self.at(name, place=place)["height_m"], oracle(tiles, "terrarium", 9, *place), 0.01)
        self.assertIsNone(self.at(name, place=(-17, 179))["height_m"])
        self.assertFalse(is_magenta(self.shot(name, "--camera", "-17,180,30000,0,-90", *MAGENTA)).any())
        self.assertGreater((~is_magenta(self.shot(name, *MAGENTA))).mean(), 0.1)

    def test_the_importance_policy_says_that_it_needs_a_pack(self):
        view = ("screenshot", "heights.json", "--imagery", "photo.json", *CAMERA, "--size", "64x40", "-o", "shot.png")
        self.assertIn("no texture classes", self.call(*view, "--texture-policy", "importance").stderr)
        self.assertNotIn("classes", self.call(*view).stderr)

    def test_both_renderers_draw_them(self):
        gl, cpu = (self.shot("heights.json", "--imagery", "photo.json", *CAMERA, "--renderer", name) for name in ("gl", "cpu"))
        self.assertGreater(psnr(gl, cpu), 32)


class Mixing(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_tilejson("base.json", make_tiles(ZOOMS, "terrarium"), attribution="Base")
        write_tilejson("photo.json", make_tiles(range(7, 14)), attribution="Photo")
        cls.corner = convert(7.69, 45.98, "EPSG:4326", UTM)
        row, column = np.mgrid[:300, :300]
        points = np.array(osr.CoordinateTransformation(reference(UTM), reference("EPSG:4326")).TransformPoints(
            np.stack([cls.corner[0] + 5 * column.ravel() + 2.5, cls.corner[1] - 5 * row.ravel() - 2.5], -1)))
        cls.true = ground(points[:, 1], points[:, 0]).reshape(300, 300)
        cls.survey = (cls.true + 30 + 3 * np.sin(column / 2)).astype(np.float32)
        cls.survey[180:240, 180:240] = np.nan
        transform = (cls.corner[0], 5, 0, cls.corner[1], 0, -5)
        write_raster("survey.tif", cls.survey, transform)
        write_raster("red.tif", np.full((3, 300, 300), np.reshape((250, 10, 10), (3, 1, 1)), np.uint8), transform)

    def at(self, column, row, *more):
        return self.report("info", "survey.tif", "--at-xy", f"{self.corner[0] + 5 * column + 2.5},{self.corner[1] - 5 * row - 2.5}", *more)

    def place(self, column, row):
        return convert(self.corner[0] + 5 * column + 2.5, self.corner[1] - 5 * row - 2.5)[::-1]

    def test_a_dem_takes_tiled_imagery(self):
        report = self.at(100, 70, "--imagery", "photo.json")
        self.same(report["height_m"], self.survey[70, 100], 0.03)
        self.same(report["rgb"], colours(*self.place(100, 70)), 3)
        self.call("pack", "survey.tif", "-o", "pack")
        for terrain in ("survey.tif", "pack"):
            shot = self.shot(terrain, "--imagery", "photo.json", "--camera", "%f,%f,3000,0,-90" % self.place(100, 70), "--unlit")
            self.same(shot[100, 160], colours(*self.place(100, 70)), 4)
        self.refuses(("info", "demo", "--imagery", "photo.json", "red.tif"), "one source", status=2)

    def test_a_survey_is_set_into_its_base(self):
        both = ("--imagery", "red.tif", "--base", "base.json", "--base-imagery", "photo.json")
        inside, void, outside = (self.at(*pixel, *both) for pixel in ((120, 110), (210, 210), (-60, 100)))
        self.same(inside["height_m"], self.survey[110, 120], 0.5)
        self.same(inside["rgb"], (250, 10, 10), 4)
        self.same(void["height_m"], self.true[210, 210], 1.5)
        self.same(outside["height_m"], ground(*self.place(-60, 100)), 1.5)
        self.same(outside["rgb"], colours(*self.place(-60, 100)), 3)
        self.assertEqual(inside["credit"], "Base | Photo")
        self.assertLess(is_magenta(self.shot("survey.tif", *both, *MAGENTA))[100:].mean(), 1e-9)

    def test_its_rim_is_a_ramp_and_its_offset_is_reported(self):
        notices = self.call("info", "survey.tif", "--base", "base.json").stderr
        self.same(float(notices.split("survey.tif lies ")[1].split(" m above")[0]), 30, 1.5)
        gaps = [self.at(100, row, "--base", "base.json")["height_m"] - ground(*self.place(100, row)) for row in range(-6, 24, 3)]
        self.same([gaps[0], gaps[-1]], [0, self.survey[21, 100] - self.true[21, 100]], 1.5)
        self.assertLess(np.abs(np.diff(gaps)).max(), 12)
        write_raster("level.tif", self.survey - 30, (self.corner[0], 5, 0, self.corner[1], 0, -5))
        self.assertNotIn("lies", self.call("info", "level.tif", "--base", "base.json").stderr)

    def test_a_photo_lies_on_tiled_heights(self):
        world = {"TERRAWAVE_WORLD_HEIGHTS": "base.json", "TERRAWAVE_WORLD_IMAGERY": "photo.json"}
        read = lambda pixel, *terrain: self.report("info", *terrain, "--at", "%.9f,%.9f" % self.place(*pixel), env=world)
        for terrain in (("world",), ("base.json", "--base-imagery", "photo.json")):
            inside, outside = (read(pixel, *terrain, "--imagery", "red.tif") for pixel in ((120, 110), (-60, 100)))
            self.same(inside["height_m"], read((120, 110), "base.json")["height_m"], 0.01)
            self.same([inside["rgb"], outside["rgb"]], [(250, 10, 10), colours(*self.place(-60, 100))], 4)
            self.assertEqual(inside["credit"], "Base | Photo")
        self.same(read((120, 110), "base.json", "--imagery", "red.tif", "--bands", "2,1,3")["rgb"], (10, 250, 10), 4)
        self.same(read((120, 110), "base.json", "--imagery", "red.tif", "--base", "world")["rgb"], (250, 10, 10), 4)
        for renderer in ("cpu", "gl"):  # with no camera, the view is of the photo
            shot = self.shot("world", "--imagery", "red.tif", "--unlit", "--renderer", renderer, env=world)
            self.assertTrue(0.05 < (np.abs(shot - (250, 10, 10)).max(-1) < 9).mean() < 0.6)

    def test_a_photo_of_more_than_the_tiles_leaves_the_view_on_them(self):
        for name, transform in (("alps.tif", (5, 0.01, 0, 47, 0, -0.01)), ("globe.tif", (-180, 1, 0, 90, 0, -1))):
            write_raster(name, np.full((3, 180, 360), np.reshape((250, 10, 10), (3, 1, 1)), np.uint8), transform, "EPSG:4326")
            shot = self.shot("base.json", "--imagery", name, "--unlit")
            self.assertGreater((np.abs(shot - (250, 10, 10)).max(-1) < 9).mean(), 0.3)

    def test_a_photo_over_tiles_needs_a_place_of_its_own(self):
        green = np.full((3, 300, 300), np.reshape((10, 250, 10), (3, 1, 1)), np.uint8)
        write_raster("nowhere.tif", green, False)
        self.refuses(("info", "base.json", "--imagery", "nowhere.tif"), "nowhere.tif", "no georeferencing")
        write_raster("far.tif", green)
        self.refuses(("info", "base.json", "--imagery", "far.tif"), "far.tif", "does not overlap")
        Image.fromarray(np.moveaxis(green, 0, -1)).save("green.png")
        Path("green.pgw").write_text(f"5\n0\n0\n-5\n{self.corner[0]}\n{self.corner[1]}\n")
        self.refuses(("info", "base.json", "--imagery", "green.png"), "green.png", "--crs")
        report = self.report("info", "base.json", "--imagery", "green.png", "--crs", UTM, "--at", "%f,%f" % self.place(150, 150))
        self.same(report["rgb"], (10, 250, 10), 4)
        self.refuses(("info", "base.json", "--imagery", "red.tif", "--z-unit", "ft"), "--z-unit", "web tiles", status=2)

    def test_a_terrain_with_no_place_takes_no_tiles(self):
        write_raster("bare.tif", self.survey, False)
        self.refuses(("info", "bare.tif", "--cell-size", 5, "--base", "base.json"), "no place on the earth")
        self.refuses(("info", "survey.tif", "--base-imagery", "photo.json"), "--base", status=2)


if __name__ == "__main__":
    main()
