"""Web tiles from servers on loopback: the cache, manners, keys, faults, the world and its places."""
import collections
import shutil
import signal

from servers import Nginx
from support import *
from tiles import *

CAMERA = ("--camera", "45.925,7.70,4200,0,-30")
HERE = (45.9712, 7.7034)
BAD = "/%d/%d/%d." % tile_at(12, *HERE)
KEY = "s3cr3tKey0123456789abcdef"
SUMMIT = {"lat": "45.9712", "lon": "7.7034", "display_name": "Zwölfi, Wallis"}


class Client(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.tiles = make_tiles(range(7, 13), "terrain-rgb")
        write_tilejson("heights.json", cls.tiles)
        write_tilejson("photo.json", make_tiles(range(7, 14), kind="jpeg"), "jpg")
        write_pmtiles("heights.pmtiles", cls.tiles)
        cls.local = cls.shot("heights.json", *CAMERA)

    def setUp(self):
        shutil.rmtree("cache", ignore_errors=True)

    def fetch(self, server, *more, name="heights.json", **options):
        """Returns the requests that the view took."""
        self.same(self.shot(f"{server.url}/{name}", *CAMERA, *more, **options), self.local)
        return server.take_log()

    def fails(self, url, *words, status=3, more=(), **options):
        result = self.call("screenshot", url, *CAMERA, "--size", "320x200", "-o", "bad.png", *more, status=status, **options)
        for word in words:
            self.assertIn(word, result.stderr.splitlines()[-1])
        return result.stderr

    def cached(self):
        return [path for path in Path("cache").rglob("*") if path.is_file()]

    def test_nginx_serves_every_kind_with_no_tile_asked_for_twice(self):
        nginx = Nginx(self.folder)
        self.addCleanup(nginx.stop)
        shutil.copy("heights.json", "endpoint")
        for name in ("heights.json", "heights.pmtiles", "moved/heights.pmtiles", "endpoint"):
            self.same(self.shot(f"{nginx.url}/{name}", *CAMERA), self.local)
        self.same(self.shot(f"{nginx.secure_url}/heights.json", *CAMERA, env={"CURL_CA_BUNDLE": "nginx/cert.pem"}), self.local)
        self.fails(f"{nginx.url}/whole/heights.pmtiles", "Range", status=1)
        self.setUp()
        nginx.take_log()
        write_flight("flight.csv", [(0, 45.92, 7.63, 2600, 40, -15), (2, 46.02, 7.77, 2600, 220, -15)], "time,lat,lon,alt,heading,pitch")
        self.call("bench", f"{nginx.url}/heights.json", "--imagery", f"{nginx.url}/photo.json", "--flight", "flight.csv",
                  "--size", "480x270", "--memory", 20)
        log = nginx.take_log()
        self.assertGreater(len(log), 30)
        self.assertEqual(collections.Counter(line[1] for line in log).most_common(1)[0][1], 1)
        self.assertLessEqual(len({line[0] for line in log}), 12)

    def test_http2_carries_every_tile_and_range_on_one_connection(self):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(self.folder, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("nginx"))
            nginx = Nginx(folder)
            self.addCleanup(nginx.stop)
            for name in ("heights.json", "heights.pmtiles"):
                self.same(self.shot(f"{nginx.http2_url}/{name}", *CAMERA, env={"CURL_CA_BUNDLE": f"{folder}/nginx/cert.pem"}), self.local)
                log = nginx.take_log()
                self.assertGreater(len(log), 5)
                self.assertEqual({(line[0], line[3]) for line in log}, {(log[0][0], "HTTP/2.0")})

    def test_the_cache_follows_the_servers_word(self):
        for headers, again in (({}, set()), ({"Cache-Control": "max-age=600", "ETag": 1}, set()), ({"ETag": 1}, {304}),
                               ({"Cache-Control": "max-age=0"}, {200}), ({"Cache-Control": "no-store"}, {200})):
            with self.subTest(headers), TileServer(headers=headers) as server:
                self.setUp()
                self.assertIn("Terrawave/", self.fetch(server)[0]["headers"]["User-Agent"].title())
                self.assertEqual({entry["status"] for entry in self.fetch(server)}, again)
        self.assertEqual([path for path in self.cached() if path.stat().st_size > 100], [])

    def test_offline_uses_what_is_cached_however_old(self):
        with TileServer(headers={"Cache-Control": "max-age=0"}) as server:
            for name in ("heights.json", "heights.pmtiles"):
                self.fails(f"{server.url}/{name}", "--offline", status=1, more=["--offline"])
                self.assertEqual(server.take_log(), [])
                self.fetch(server, name=name)
                self.assertEqual(self.fetch(server, "--offline", name=name), [])
            max(self.cached(), key=lambda path: (path.read_bytes().endswith(self.tiles[tile_at(12, *HERE)]), path)).unlink()
            said = [self.start("screenshot", f"{server.url}/{name}", *CAMERA, "--offline", "-o", "bad.png").communicate()[1]
                    for name in ("heights.json", "heights.pmtiles")]
            self.assertIn("is not in the cache, and --offline is set", "".join(said))

    def test_missing_tiles_are_no_error_and_are_remembered(self):
        for nothing in (404, 204, b""):
            with self.subTest(nothing), TileServer(fault=lambda path, _: nothing if BAD in path else None) as server:
                for asked in (1, 0):
                    result = self.call("screenshot", f"{server.url}/heights.json", *CAMERA, "--size", "320x200", "-o", "shot.png")
                    self.assertEqual(sum(BAD in entry["path"] for entry in server.take_log()), asked)
                    self.assertEqual(result.stderr, f"terrawave: using {server.url[7:]}\n" * asked)

    def test_each_refusal_is_named_and_none_is_cached(self):
        for fault, cause in ((401, "401"), (403, "403"), ((429, {"Retry-After": 3600}, b""), "429"), (b"<html>Sign in", "HTML"),
                             (self.tiles[tile_at(12, *HERE)][:999], "cut short")):
            with self.subTest(cause), TileServer(fault=lambda path, _: fault if BAD in path else None) as server:
                self.fails(f"{server.url}/heights.json", cause)
                server.fault = lambda path, _: None
                self.fetch(server)
        with TileServer(fault=lambda path, _: 403 if "/photo/" in path else None) as server:
            self.fails(f"{server.url}/heights.json", "imagery", "403", more=["--imagery", f"{server.url}/photo.json"])
            self.same(picture("bad.png"), self.local)

    def test_retry_after_is_honoured(self):
        refused = []
        def once(path, _):
            if BAD in path and not refused:
                refused.append(time.monotonic())
                return 429, {"Retry-After": 1}, b""
        with TileServer(fault=once) as server:
            self.assertGreater([entry["time"] for entry in self.fetch(server) if BAD in entry["path"]][1], refused[0] + 0.99)

    def test_a_proxy_is_used(self):
        with TileServer() as proxy, TileServer() as origin:
            self.same(self.shot(f"{origin.url}/heights.json", *CAMERA, env={"http_proxy": proxy.url, "no_proxy": "", "NO_PROXY": ""}), self.local)
            self.assertEqual((origin.log, proxy.log[0]["path"]), ([], f"{origin.url}/heights.json"))

    def test_the_cache_keeps_to_its_limit_and_survives_company_kills_and_damage(self):
        with TileServer() as server:
            view = ("screenshot", f"{server.url}/heights.json", *CAMERA, "--size", "320x200", "-o")
            with self.start(*view, "killed.png") as process:
                while len(server.log) < 4 and process.poll() is None:
                    time.sleep(0.001)
                process.send_signal(signal.SIGKILL)
            for number, process in enumerate([self.start(*view, f"{number}.png") for number in range(3)]):
                process.communicate()
                self.same(picture(f"{number}.png"), self.local)
            for path in self.cached():
                path.write_bytes(path.read_bytes()[:-1] + b"?")
            self.fetch(server)
            self.assertGreater(sum(path.stat().st_size for path in self.cached()), 0.5e6)
            self.assertIn("web tiles", self.call("cache").stdout)
            self.call("cache", "--clear")
            self.assertLess(sum(path.stat().st_size for path in self.cached()), 100)
            self.fetch(server, env={"TERRAWAVE_CACHE_MB": "0.3"})
            self.assertTrue(0.05e6 < sum(path.stat().st_size for path in self.cached()) <= 0.3e6)

    def test_keys_reach_the_server_and_nothing_else(self):
        shutil.copytree("heights", f"{KEY}/heights")
        with TileServer(fault=lambda path, _: 403 if BAD in path else None) as server:
            url = f"http://me:{KEY}@{server.url[7:]}/{KEY}/heights/{{z}}/{{x}}/{{y}}.png?key={KEY}"
            said = self.fails(url, "403", more=["--json"]) + self.call("info", url, "--at", "46.03,7.78", "--json").stdout
            said += self.call("sources", env={"TERRAWAVE_WORLD_HEIGHTS": url}).stdout
            said += self.call(url, *CAMERA, status=1).stderr + self.call("info", url.replace("heights", "none"), status=1).stderr
            self.assertTrue(all(entry["path"].endswith(f"?key={KEY}") for entry in server.log))
        self.assertNotIn(KEY, said)
        for path in self.cached() + [Path("bad.png")]:
            self.assertNotIn(KEY.encode(), str(path).encode() + path.read_bytes())

    def test_a_remote_tilejson_cannot_name_a_local_file(self):
        with TileServer() as server:
            for address, words in ((f"file://{self.folder}/heights/{{z}}/{{x}}/{{y}}.png", "local files"),
                                   (f"{self.folder}/heights/{{z}}/{{x}}/{{y}}.png", "no tile was found")):
                Path("sly.json").write_text(json.dumps({"tiles": [address], **metadata(self.tiles)}))
                self.setUp()
                self.fails(f"{server.url}/sly.json", words, status=1)

    def test_reads_that_the_camera_has_left_are_cancelled(self):
        """The first view's finest tiles never come, and there are more of them than connections."""
        near = {"/%d/%d/%d." % (13, x, y) for _, column, row in [tile_at(13, 45.93, 7.64)]
                for x in range(column - 1, column + 2) for y in range(row - 1, row + 2)}
        released = threading.Event()
        def stall(path, _):
            if any(name in path for name in near):
                released.wait(60)
        write_flight("jump.csv", [(0, 46.02, 7.77, 2600, 0, -80), (0.1, 45.93, 7.64, 6000, 0, -90), (1.5, 45.93, 7.64, 6000, 0, -90),
                                  (1.6, 45.93, 7.77, 2600, 0, -80), (4, 45.93, 7.77, 2600, 0, -80)], "time,lat,lon,alt,heading,pitch")
        with TileServer(fault=stall) as server:
            self.call("bench", "heights.json", "--imagery", f"{server.url}/photo.json", "--flight", "jump.csv", "--size", "640x360")
            released.set()
            self.assertIn("/photo/%d/%d/%d.jpg" % tile_at(13, 45.93, 7.77), [entry["path"] for entry in server.log])


class World(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        everywhere = (-180, -90, 180, 90)
        write_folder("mapterhorn", make_tiles(range(3, 12), "terrarium", bounds=(7.3, 45.7, 8.1, 46.2)))
        write_folder("mapterhorn", make_tiles(range(3), "terrarium", bounds=everywhere, field=lambda lat, lon, zoom: 0 * lat + 1500))
        write_folder("sentinel-2", make_tiles(range(3), bounds=everywhere,
                                              field=lambda lat, lon, zoom: np.stack([128 + 0 * lat, 128 + lat, 128 + lon / 2], -1)))
        cls.server = TileServer(places={"Zwölfi & co?#": SUMMIT, "Summit": SUMMIT})
        cls.addClassCleanup(cls.server.__exit__)
        cls.closed = cls.environment["TERRAWAVE_SOURCES"]
        cls.environment["TERRAWAVE_SOURCES"] = write_loopback_sources("sources.json", cls.server.url)

    def test_the_earth_opens_with_its_credits(self):
        report = self.report("screenshot", "world", "--size", "320x200", "--unlit", *MAGENTA, "-o", "earth.png")
        self.assertEqual([credit[:12] for credit in report["credits"]], ["© Mapterhorn", "Sentinel-2 c"])
        self.same(picture("earth.png")[100, 160], (128, 128 + 22, 128 + 7.5), 2)
        self.assertTrue(is_magenta(picture("earth.png"))[:100, :50].all())

    def test_the_environment_chooses_its_sources_and_a_path_wins(self):
        write_tilejson("own.json", make_tiles((10, 11), "terrain-rgb"))
        own = {"TERRAWAVE_WORLD_HEIGHTS": "own.json", "TERRAWAVE_WORLD_IMAGERY": ""}
        self.assertEqual(self.report("info", "world", env=own), self.report("info", "own.json"))
        Path("here").mkdir()
        write_raster("here/world", hills(40, 30).astype(np.float32))
        self.assertEqual(self.report("info", "world", cwd="here")["height"]["size"], [40, 30])
        self.refuses(("info", "blue-marble"), "imagery, not heights", status=2)

    def test_a_place_is_searched_for_once_and_coordinates_never(self):
        look = lambda *aim: self.report("screenshot", "world", *aim, "--size", "64x40", "-o", "place.png")["camera"]
        searches = lambda: [entry for entry in self.server.take_log() if entry["path"].startswith("/search")]
        expected = look("--look-at", "45.9712,7.7034")
        for text in ("45.9712, 7.7034", "45°58′16.32″N 7°42′12.24″E"):
            self.assertEqual(look("--place", text), expected)
        self.assertEqual(searches(), [])
        for name in ("Zwölfi & co?#", "Summit", "Zwölfi & co?#"):
            self.assertEqual(look("--place", name), expected)
        first, second = searches()
        self.assertGreater(second["time"] - first["time"], 1)
        self.assertIn("format=jsonv2&limit=1", first["path"])
        said = self.call("screenshot", "world", "--place", "Atlantis", "-o", "place.png", status=1).stderr
        self.assertIn("cannot find 'Atlantis'", said)

    def test_with_no_network_it_points_to_the_demo(self):
        for more in ((), ("--place", "Summit")):
            said = self.call("screenshot", "world", *more, "-o", "none.png", status=1, env={"TERRAWAVE_SOURCES": self.closed}).stderr
            self.assertIn("terrawave demo", said.splitlines()[-1])

    def test_sources_lists_every_name_with_its_terms(self):
        self.server.take_log()
        listed = self.report("sources")["sources"]
        self.assertLessEqual({"mapterhorn", "aws-terrain", "sentinel-2"}, {source["name"] for source in listed})
        text = self.call("sources").stdout
        for source in listed:
            self.assertTrue(source["terms"] and source["credit"] and source["terms"] in text)
        self.assertEqual(self.server.log, [])


if __name__ == "__main__":
    main()
