"""Streaming from web servers that are fast, slow, flaky and broken."""
import collections
import itertools
import shutil

from servers import Mock, Nginx, free_port
from support import *
from tiles import TileServer

VIEW = ("--camera-xy", "503500,5001500,2200,0,-50", *MAGENTA)


class Http(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(700, 600).astype(np.float32))
        write_raster("photo.tif", photo(1400, 1200), cell=5)
        cls.call("pack", "dem.tif", "--imagery", "photo.tif", "-o", "pack")
        cls.nginx = Nginx(cls.folder)
        cls.addClassCleanup(cls.nginx.stop)
        cls.local = cls.view("pack")
        cls.finest = min(record[0] for (level, *_), record in read_index("pack", "imagery").items() if level == 0)

    @classmethod
    def view(cls, terrain, **options):
        return cls.shot(terrain, *VIEW, size="640x360", **options)

    def test_the_picture_equals_the_local_one(self):
        Path("my pack ü").symlink_to("pack")
        for path in ("pack", "pack/", "pack/terrain.json", "moved/pack", "signed/pack?sig=a%2Fb&until=9", "slow/pack", "my pack ü"):
            with self.subTest(path):
                self.same(self.view(f"{self.nginx.url}/{path}"), self.local)

    def test_every_command_takes_a_url(self):
        for command in (("info", "--at-xy", "501000,5001000"), ("stitch", "-o", "s.png"), ("mesh", "--rms", 9, "-o", "m.glb")):
            remote, local = (self.report(command[0], terrain, *command[1:]) for terrain in (self.nginx.url + "/pack", "pack"))
            self.assertEqual({**remote, "mesh_ms": 0}, {**local, "mesh_ms": 0})

    def test_certificates_are_checked(self):
        url = self.nginx.secure_url + "/pack"
        self.refuses(("info", url), "certificate")
        self.same(self.view(url, env={"CURL_CA_BUNDLE": str(self.nginx.folder / "cert.pem")}), self.local)

    def test_a_flight_reads_no_byte_twice_over_few_connections(self):
        write_flight("flight.csv", [(0, 502000, 5001000, 1800, 0, -30), (1, 504000, 5004000, 1800, 170, -30),
                                    (2, 502000, 5001000, 1800, 340, -30)])
        self.nginx.take_log()
        report = self.report("bench", self.nginx.url + "/pack", "--flight", "flight.csv", "--size", "640x360")
        log = self.nginx.take_log()
        self.assertLessEqual(len({line[0] for line in log}), 6)
        self.same(len(log), report["requests"], 6)  # some may be in flight at the end
        spans = sorted((name, *map(int, span[6:].split("-"))) for _, name, span, _ in log if span != "-")
        for before, after in zip(spans, spans[1:]):
            self.assertTrue(before[0] != after[0] or before[2] < after[1], (before, after))
        starts = [record[0] for record in read_index("pack", "imagery").values()]
        self.assertTrue(any(sum(first <= start <= last for start in starts) > 1
                            for name, first, last in spans if name.endswith("imagery.jp2")), "no ranges were joined")

    def test_a_flaky_server_gives_the_same_picture(self):
        faults, tries = itertools.cycle((503, "drop", 429, "short", 500, None)), collections.Counter()

        def fault(*request):
            tries[request] += 1
            return "stall" if sum(tries.values()) == 14 else next(faults) if tries[request] < 3 else None

        with Mock("pack", fault) as server:
            self.same(self.view(server.url), self.local)
        self.assertGreater(max(tries.values()), 2)

    def test_lost_blocks_leave_coarser_ground_and_status_3(self):
        for fault, words in ((404, "HTTP 404"), ("short", "cut short"), (503, "keeps failing")):
            with self.subTest(fault), Mock("pack", lambda name, at: fault if name == "imagery.jp2" and at >= self.finest else None) as server:
                self.refuses(("screenshot", server.url, *VIEW, "--size", "640x360", "-o", "coarse.png"), "missing", words, status=3)
                self.assertFalse(is_magenta(picture("coarse.png")).any())
                self.assertTrue(22 < psnr(picture("coarse.png"), self.local) < 50)

    def test_no_background_shows_while_reads_are_slow(self):
        write_flight("dive.csv", [(0, 502500, 5002500, 2500, 0, -80), (2, 504500, 5003500, 1600, 200, -70)])
        with Mock("pack", latency=0.05, rate=4e6) as server:
            self.call("bench", server.url, "--flight", "dive.csv", "--size", "480x270", "--dump", "dump", *MAGENTA)
        frames = list(Path("dump").iterdir())
        self.assertGreater(len(frames), 5)
        self.assertEqual([frame for frame in frames if is_magenta(picture(frame)).any()], [])

    def test_each_fault_has_its_own_message(self):
        for path, words in (("nothing", "not on the server"), ("whole/pack", "ignores Range"), ("login/pack", "HTML page"),
                            ("local/pack", "cannot fetch")):
            self.refuses(("info", f"{self.nginx.url}/{path}"), words)
        self.assertNotIn("secret", self.refuses(("info", self.nginx.url + "/signed/pack?sig=secret"), "refuses access"))
        self.refuses(("info", f"http://127.0.0.1:{free_port()}/pack"), "cannot fetch")

    def test_a_pack_that_is_replaced_is_noticed(self):
        self.call("pack", "dem.tif", "--imagery", "photo.tif", "--quality", 95, "-o", "newer")
        count = itertools.count()
        with Mock("pack", lambda *_: Path("newer") if next(count) > 6 else None) as server:
            self.refuses(("screenshot", server.url, *VIEW, "-o", "mixed.png"), "was replaced", status=3)

    def test_what_a_cache_or_a_server_does_to_a_pack_is_named(self):
        for name, relief in (("older", 100), ("cached", 300)):
            self.call("pack", write_raster("small.tif", hills(300, 300, relief).astype(np.int16)), "-o", name)
        stale = Path("older/terrain.json").read_bytes()
        for is_fresh in (lambda path, headers: "no-cache" in headers.get("Cache-Control", ""), lambda path, headers: "?" in path):
            with TileServer(fault=lambda path, headers: stale if ".json" in path and not is_fresh(path, headers) else None) as cdn:
                self.assertEqual(self.report("info", cdn.url + "/cached"), self.report("info", "cached"))
        with TileServer(fault=lambda path, headers: stale if ".json" in path else None) as cdn:
            self.refuses(("info", cdn.url + "/cached"), "old terrain.json")
        squeezed = lambda path, headers: (206, {"Content-Encoding": "gzip"}, b"\x1f\x8b") if headers["Range"] else None
        with TileServer(fault=squeezed) as server:
            self.refuses(("info", server.url + "/cached"), "Content-Encoding: gzip")
        line = self.refuses(("info", self.nginx.secure_url + "/pack"), env={"CURL_CA_BUNDLE": ""})
        self.assertEqual(line, self.refuses(("info", self.nginx.secure_url + "/pack"), "certificate"))

    def test_a_manifest_names_no_files_and_is_held_to_limits(self):
        shutil.copytree("pack", "edited")
        manifest = json.loads(Path("pack/terrain.json").read_text())
        save = lambda **changes: Path("edited/terrain.json").write_text(json.dumps({**manifest, **changes}))
        save(height={**manifest["height"], "file": "../pack/height.jp2"})
        self.nginx.take_log()
        self.call("info", self.nginx.url + "/edited")
        self.assertEqual({line[1].split("/")[1] for line in self.nginx.take_log()}, {"edited"})
        save(height={**manifest["height"], "size": [2000000000, 600]})
        self.refuses(("info", self.nginx.url + "/edited"), "limit")
        save(format=99)
        self.refuses(("info", self.nginx.url + "/edited"), "format version 99")


if __name__ == "__main__":
    main()
