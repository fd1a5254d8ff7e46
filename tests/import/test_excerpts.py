"""`pack` and `mesh` take part of a raster, of one on a server, or of web tiles, and read no more."""
import tiles
from servers import Mock, Nginx
from support import *

AREA = (7.68, 45.96, 7.71, 45.98)
BOUNDS = ("--bounds", ",".join(map(str, AREA)))
KEY = "s3cr3tK3y0123456789"


def manifest(pack):
    return json.loads(Path(pack, "terrain.json").read_text())


def window_in(pack, transform):
    """Where a pack's heights lie in a raster on the same grid."""
    own = manifest(pack)
    left, top = (round((own["transform"][i] - transform[i]) / transform[k]) for i, k in ((0, 1), (3, 5)))
    return np.s_[top:top + own["height"]["size"][1], left:left + own["height"]["size"][0]]


def obj_rows(path, kind):
    return np.array([line.split()[1:] for line in Path(path).read_text().splitlines() if line.startswith(kind + " ")], float)


class Rasters(Case):
    PLACE = (7.0, 1e-3, 0, 46.5, 0, -1e-3)

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        Path("www").mkdir()
        cls.values = (hills(1536, 1024) + np.random.default_rng(2).uniform(0, 99, (1024, 1536))).astype(np.int16)
        write_raster("www/dem.tif", cls.values, cls.PLACE, "EPSG:4326", "COG", options=["BLOCKSIZE=128", "COMPRESS=NONE"])
        Path(f"www/{KEY}").symlink_to(".")
        cls.nginx = Nginx(cls.folder / "www")
        cls.addClassCleanup(cls.nginx.stop)

    def bytes_asked(self):
        ranges = [line[2][6:].split("-") for line in self.nginx.take_log() if line[2] != "-"]
        return sum(int(last) - int(first) for first, last in ranges)

    def test_a_url_is_read_by_range_and_its_key_goes_nowhere(self):
        self.nginx.take_log()
        result = self.call("pack", f"{self.nginx.url}/{KEY}/dem.tif?token={KEY}", *BOUNDS, "-o", "part")
        self.assertTrue(0 < self.bytes_asked() < self.values.nbytes / 10)
        self.same(self.heights("part"), self.values[520:540, 680:710])
        said = result.stderr + self.call("mesh", f"{self.nginx.url}/dem.tif?token={KEY}", *BOUNDS, "--max-error", 0, "--grid-units",
                                         "-o", "part.obj").stderr
        x, y, z = obj_rows("part.obj", "v").astype(int).T
        self.same(z, self.values[520 + y, 680 + x])
        Path("www/cut.tif").write_bytes(Path("www/dem.tif").read_bytes()[:20000])
        for name in ("none.tif", "cut.tif", "nginx/nginx.conf"):
            said += self.refuses(("pack", f"{self.nginx.url}/{KEY}/{name}?a=1&token={KEY}", *BOUNDS, "-o", "none"), name)
        self.assertNotIn(KEY[:8], said)
        for file in [*Path("cache").rglob("*"), *Path("part").iterdir(), Path("part.obj")]:
            self.assertNotIn(KEY.encode(), bytes(file) + (file.read_bytes() if file.is_file() else b""))

    def test_a_server_without_ranges_still_serves(self):
        self.same(self.heights(f"{self.nginx.url}/whole/dem.tif"), self.values)

    def test_a_server_without_head_still_serves_and_a_refusal_has_its_status(self):
        write_raster("www/small.tif", self.values[:200, :300], self.PLACE, "EPSG:4326", "COG")
        with Mock(Path("www"), lambda name, offset: {"small.tif": None, "secret.tif": 403}.get(name, 404)) as server:
            self.same(self.heights(f"{server.url}/small.tif"), self.values[:200, :300])
            for name, status in (("secret.tif", "403"), ("none.tif", "404")):
                self.refuses(("pack", f"{server.url}/{name}", "-o", "none"), name, f": {status}")

    def test_a_zoom_takes_an_overview(self):
        self.nginx.take_log()
        self.call("pack", f"{self.nginx.url}/dem.tif", "--zoom", 7, "-o", "coarse")
        self.assertLess(self.bytes_asked(), self.values.nbytes / 10)
        self.assertEqual(manifest("coarse")["transform"], [7, 8e-3, 0, 46.5, 0, -8e-3])
        self.same(self.heights("coarse")[2:-2, 2:-2], self.values.reshape(128, 8, 192, 8).mean((1, 3))[2:-2, 2:-2], 25)

    def test_bounds_across_the_date_line_and_in_a_projection(self):
        globe = self.values[:90, :180]
        write_raster("globe.tif", globe, (-180, 2, 0, 90, 0, -2), "EPSG:4326")
        self.call("pack", "globe.tif", "--bounds", "170,-10,-160,20", "-o", "pacific")
        self.same(self.heights("pacific"), np.roll(globe, 5, 1)[35:50, :15])
        west, south = convert(*AREA[:2], "EPSG:4326", UTM)
        place = grid(50, 200, round(west) - 3000, round(south) - 3000)
        pieces = [write_raster(f"utm{i}.tif", self.values[:200, 100 * i:100 * i + 100], (place[0] + 5000 * i, *place[1:])) for i in range(3)]
        with open(pieces[2], "r+b") as outside:
            outside.truncate(2000)
        self.call("pack", *pieces, *BOUNDS, "-o", "utm")
        self.same(self.heights("utm"), self.values[window_in("utm", place)])
        self.same(self.report("info", "utm")["extent_m"], [2400, 2300], 100)
        self.refuses(("pack", pieces[0], "--bounds", "45.96,7.68,45.98,7.71", "-o", "swapped"), "misses", "7.6")
        self.refuses(("pack", pieces[0], "--bounds", "7,46,8,45", "-o", "upside"), "W,S,E,N", status=2)

    def test_part_of_a_pack_with_its_texture(self):
        place = (7.65, 1e-3, 0, 46, 0, -1e-3)
        colours = photo(200, 160, noise=0)
        write_raster("small.tif", self.values[:80, :100], place, "EPSG:4326")
        write_raster("photo.tif", colours, (7.65, 5e-4, 0, 46, 0, -5e-4), "EPSG:4326")
        self.call("pack", "small.tif", "--imagery", "photo.tif", "-o", "small")
        self.call("mesh", "small", *BOUNDS, "--max-error", 0, "--grid-units", "-o", "piece.obj")
        x, y, z = obj_rows("piece.obj", "v").astype(int).T
        self.same(z, self.values[20 + y, 30 + x])
        texture, (u, v) = picture("piece-texture.jpg"), obj_rows("piece.obj", "vt").T
        self.assertEqual(texture.shape, (40, 60, 3))
        self.same(texture[((1 - v) * 40).astype(int), (u * 60).astype(int)], colours[:, 40 + 2 * y, 60 + 2 * x].T, 12)


class Tiles(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.coded = tiles.make_tiles((10, 11, 12), "terrain-rgb")
        tiles.write_tilejson("h.json", cls.coded, attribution="<b>Surveyors</b>")
        tiles.write_tilejson("i.json", tiles.make_tiles((11, 12)), attribution="Fliers")
        cls.server = cls.enterClassContext(tiles.TileServer())
        cls.world = {"TERRAWAVE_WORLD_HEIGHTS": f"{cls.server.url}/h.json", "TERRAWAVE_WORLD_IMAGERY": f"{cls.server.url}/i.json"}

    def assert_on_ground(self, pack, within, colour=False):
        for lat, lon in ((45.962, 7.682), (45.978, 7.708)):
            found = self.report("info", pack, "--at", f"{lat},{lon}")
            self.same(found["height_m"], tiles.ground(lat, lon), within)
            if colour:
                self.same(found["rgb"], tiles.colours(lat, lon), 6)

    def test_the_world_packs_exactly_with_its_credits(self):
        self.server.take_log()
        said = self.call("pack", "world", *BOUNDS, "--credit", "Me", "-o", "world-pack", env=self.world).stderr
        self.assertRegex(said, r"heights at .*: 1 tile at zoom 12\n(.*\n)*.*imagery at .*: 1 tile at zoom 12")
        self.assertLess(len(self.server.take_log()), 9)
        self.assertEqual(manifest("world-pack")["credit"], "Surveyors | Fliers | Me")
        _, x, y = tile = tiles.tile_at(12, 45.97, 7.7)
        half = 20037508.342789244
        place = (half * (x / 2048 - 1), half / 2**19, 0, half * (1 - y / 2048), 0, -half / 2**19)
        self.same(self.heights("world-pack"), tiles.decode_heights(self.coded[tile], "terrain-rgb")[window_in("world-pack", place)], 1e-3)
        self.assert_on_ground("world-pack", 0.5, colour=True)

    def test_a_zoom_and_a_missing_tile(self):
        self.assertIn("at zoom 10", self.call("pack", "h.json", "--zoom", 10, "-o", "ten").stderr)
        self.assert_on_ground("ten", 5)
        tiles.write_mbtiles("holed.mbtiles", {key: data for key, data in self.coded.items() if key != tiles.tile_at(12, 45.97, 7.7)})
        self.assertIn("at zoom 12", self.call("pack", "holed.mbtiles", "-o", "holed").stderr)
        self.assert_on_ground("holed", 2)

    def test_tiles_and_rasters_mix(self):
        place = (7.675, 5e-4, 0, 45.985, 0, -5e-4)
        lat, lon = 45.985 - 5e-4 * (np.mgrid[:60, :80][0] + 0.5), 7.675 + 5e-4 * (np.mgrid[:60, :80][1] + 0.5)
        write_raster("dem.tif", tiles.ground(lat, lon).astype(np.float32), place, "EPSG:4326")
        write_raster("photo.tif", np.moveaxis(tiles.colours(lat, lon), -1, 0).astype(np.uint8), place, "EPSG:4326")
        for inputs in (("dem.tif", "--imagery", f"{self.server.url}/i/{{z}}/{{x}}/{{y}}.png"), ("h.json", *BOUNDS, "--imagery", "photo.tif")):
            self.call("pack", *inputs, "--force", "-o", "mixed")
            self.assert_on_ground("mixed", 1, colour=True)

    def test_a_print_needs_only_bounds_and_a_size(self):
        self.server.take_log()
        report = self.report("mesh", "world", *BOUNDS, "--solid", "--print-size", 150, "-o", "peak.stl", env=self.world)
        self.assertTrue(0.5 < report["max"] < 0.8, report)
        self.assertFalse([entry for entry in self.server.take_log() if entry["path"].startswith("/i")])
        self.assertIn(b"Surveyors", Path("peak.stl").read_bytes()[:80])

    def test_a_survey_is_meshed_in_its_surroundings(self):
        write_raster("site.tif", np.full((40, 40), 3000, np.int16), (7.69, 2e-4, 0, 45.974, 0, -2e-4), "EPSG:4326")
        self.call("mesh", "site.tif", "--base", "h.json", *BOUNDS, "--max-error", 5, "-o", "site.obj")
        x, y, z = obj_rows("site.obj", "v").T
        self.same([x.max(), y.max()], [2320, 2220], 40)
        self.same([z.max(), z[np.argmin(x + y)]], [3000, tiles.ground(45.96, 7.68)], 15)

    def test_refusals_come_before_the_tiles(self):
        with tiles.TileServer(fault=lambda path, headers: self.coded[tiles.tile_at(12, 45.97, 7.7)]) as endless:
            source = endless.url + f"/{KEY}/{{z}}/{{x}}/{{y}}.png"
            said = self.call("pack", source, "--bounds", "5,44,11,48", "--zoom", 16, "-o", "absurd", status=1).stderr
            self.assertRegex(said, r"\d{7} tiles at zoom 16 .* --zoom 13")
            self.assertIn("--bounds", self.call("mesh", source, "--max-error", 1, "-o", "all.stl", status=2).stderr)
            self.assertLess(len(endless.take_log()), 6)
            Path("terms.json").write_text(json.dumps({**json.loads(Path(self.environment["TERRAWAVE_SOURCES"]).read_text()),
                                                      "no_bulk_hosts": ["127.0.0.1"]}))
            self.refuses(("pack", source, *BOUNDS, "-o", "forbidden"), "forbid bulk", env={"TERRAWAVE_SOURCES": "terms.json"})
            self.assertEqual(endless.take_log(), [])
        with tiles.TileServer(fault=lambda path, headers: b"<html>" if path.startswith("/h/12/") else None) as broken:
            self.assertIn("tile 12/", self.call("mesh", f"{broken.url}/h.json", *BOUNDS, "--rms", 1, "-o", "bad.ply", status=3).stderr)
        self.assertNotIn(KEY, said)


if __name__ == "__main__":
    main()
