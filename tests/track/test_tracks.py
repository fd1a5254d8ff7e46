"""Track files of every format against gpsbabel, and the cleaning of logs, through `info`."""
import csv
import gzip
import io
import zipfile

from scipy import signal

from tracks import *

COUNT = 600
SHARE = np.linspace(0, 1, COUNT)
POINTS = places(500000 + 3000 * SHARE, 5000000 + 4000 * SHARE)
HEIGHTS, TIMES = 1000 + 300 * np.sin(np.pi * SHARE), 2.0 * np.arange(COUNT)
LENGTH = 5000 / 0.9996


def babel(*arguments):
    return subprocess.run(["gpsbabel", *map(str, arguments)], check=True, capture_output=True, text=True).stdout


class Formats(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_gpx("walk.gpx", POINTS, HEIGHTS, TIMES, waypoints=[(*POINTS[9], "Hut")])
        for name, kind in (("fit", "garmin_fit"), ("tcx", "gtrnctr,course=0"), ("igc", "igc"), ("kml", "kml"),
                           ("gx.kml", "kml,track=1,points=0"), ("geojson", "geojson"), ("csv", "unicsv,utc=0")):
            babel("-i", "gpx", "-f", "walk.gpx", "-x", "nuketypes,waypoints", "-t", "-o", kind, "-F", f"walk.{name}")
        cls.files = sorted(Path().glob("walk.*"))

    def check(self, name, timed=True):
        info = self.report("info", name)
        self.assertEqual(info["points"], COUNT)
        self.same([info["first"], info["last"]], POINTS[[0, -1]], 2e-5)
        self.same(info["length_m"], LENGTH, 40)
        self.same(info["climb_m"], 300, 2)
        self.assertEqual(info["duration_s"], TIMES[-1] if timed else None)
        return info

    def test_each_is_known_by_its_contents_plain_or_gzipped(self):
        for file in self.files:
            with self.subTest(file):
                for data in (file.read_bytes(), gzip.compress(file.read_bytes())):
                    Path("export").write_bytes(data)
                    self.assertEqual(self.check("export", file.suffix != ".geojson")["airborne"], file.suffix == ".igc")

    def test_kmz_and_kml_tracks_without_the_prefix(self):
        with zipfile.ZipFile("walk.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("files/icon.png", "")
            archive.writestr("My walk.kml", Path("walk.gx.kml").read_text().replace("gx:", ""))
        self.check("walk.zip")

    def test_blank_fixes_in_kml_tracks_keep_the_times_paired_and_the_pieces_apart(self):
        def fixes(first_s, *coords):
            return "".join(f"<when>2024-07-01T09:00:{first_s + 10 * i:02}Z</when>" for i in range(len(coords))) + \
                "".join(f"<coord>{coord}</coord>" for coord in coords)
        one, two = fixes(0, "7 45", "", "7 45.001"), fixes(30, "", "7 45.1", "7 45.101")
        for tracks in (f"<Track>{one}</Track><Track>{two}</Track>", f"<Track>{one}<Track>{two}</Track></Track>"):
            with self.subTest(tracks):
                Path("blanks").write_text(f"<kml>{tracks}</kml>")
                info = self.report("info", "blanks")
                self.assertEqual((info["points"], info["duration_s"]), (4, 50))
                self.same(info["length_m"], 2 * 111.13, 0.1)

    def test_a_blank_first_position_does_not_join_two_geojson_lines(self):
        lines = [[[7, 45], [7, 45.001]], [[None, None], [7, 45.1], [7, 45.101]]]
        Path("blanks").write_text(json.dumps({"type": "MultiLineString", "coordinates": lines}))
        self.same(self.report("info", "blanks")["length_m"], 2 * 111.13, 0.1)

    def test_a_log_that_is_cut_short_gives_what_it_has(self):
        for name in ("gpx", "fit", "tcx", "igc", "kml", "gx.kml", "geojson", "csv", "gz"):
            data = gzip.compress(Path("walk.gpx").read_bytes()) if name == "gz" else Path(f"walk.{name}").read_bytes()
            with self.subTest(name):
                Path("cut").write_bytes(data[:len(data) * 13 // 20 + 3])
                result = self.call("info", "cut", "--json")
                self.assertIn("cut short", result.stderr)
                info = json.loads(result.stdout)
                self.assertTrue(0.2 * COUNT < info["points"] < COUNT)
                self.same(info["last"], POINTS[info["points"] - 1], 2e-5)

    def test_damage_in_the_middle_is_named(self):
        fit = bytearray(Path("walk.fit").read_bytes())
        fit[len(fit) // 2] ^= 4
        gpx = Path("walk.gpx").read_bytes()
        for data, words in ((fit, "damaged FIT"), (gpx.replace(b"</ele>", b"</ele", 1), "line 3"),
                            (gpx.replace(b'<trkpt lat="45', b'<trkpt lat="95', 1), "-90 to 90"), (b"<gpx></gpx>", "no track"),
                            (b"time,lat,lon\n0,45,7\n1,about 45,7\n", "line 3: latitude"),
                            (b"lat,lon\n45,7\n# a comment\n#REF!,7\n46,7\n", "line 4: latitude")):
            Path("bad").write_bytes(data)
            self.refuses(("info", "bad"), "bad", words)

    def test_tables_as_spreadsheets_save_them(self):
        days = [START + datetime.timedelta(seconds=t) for t in TIMES]
        for header, row in (("Time;Latitude;Longitude;Altitude (ft)", lambda d, a, o, h: f"{d:%d/%m/%Y %H:%M:%S};{a};{o};{h / 0.3048}".replace(".", ",")),
                            ("lng,lat,ele,timestamp", lambda d, a, o, h: f"{o},{a},{h},{d.timestamp() * 1000:.0f}"),
                            ("My walk\n\ndate\ttime\tlat\tlon\talt_m", lambda d, a, o, h: f"{d:%m/%d/%y\t%I:%M:%S %p}\t{a}\t{o}\t{h}"),
                            ("X,Y,ele,time", lambda d, a, o, h: f"{o},{a},{h},{d:%Y/%m/%d %H:%M:%S}+00"),
                            ("timestamp,position_lat,position_long,altitude", lambda d, a, o, h: f"{d},{a * 2**31 / 180:.0f},{o * 2**31 / 180:.0f},{h}"),
                            ("time,lat,lon,elevation", lambda d, a, o, h: f"{d:%H:%M:%S},{a},{o},{h}")):
            with self.subTest(header):
                Path("sheet.csv").write_text("\r\n".join([header] + [row(d, *p, h) for d, p, h in zip(days, POINTS, HEIGHTS)]), "utf-16")
                self.check("sheet.csv")

    def test_points_as_gdal_converts_them(self):
        for kind in ("GeoJSON", "GeoJSONSeq"):
            with self.subTest(kind):
                gdal.VectorTranslate(kind, "walk.gpx", format=kind, layers=["track_points"])
                self.check(kind)
        lines = Path("GeoJSONSeq").read_text().splitlines()
        Path("cut").write_text("\n".join(lines[:300] + [lines[300][:30]]))
        self.assertIn("using the 300 points", self.call("info", "cut").stderr)
        Path("bad").write_text("\n".join(lines[:300] + ["{]"] + lines[300:]))
        self.refuses(("info", "bad"), "line 301")

    def test_a_grid_of_heights_in_degrees_is_still_a_terrain(self):
        Path("grid.csv").write_text("lon,lat,z\n" + "".join(f"{9 + x / 100},{45 + y / 100},{x * y}\n" for y in range(9) for x in range(9)))
        self.assertEqual(self.report("info", "grid.csv", "--crs", "EPSG:4326")["height_range"], [0, 64])
        for origin in (9, 500000):
            Path("dated.csv").write_text("x,y,z,date\n" + "".join(f"{origin + x},{y},{x * y},20240601\n" for y in range(9) for x in range(9)))
            self.assertEqual(self.report("info", "dated.csv")["height_range"], [0, 64])

    def test_names_in_any_encoding(self):
        text = Path("walk.gpx").read_text()
        for name, encoding, declared in (("Höhe & Tal", "cp1252", "UTF-8"), ("Łysa", "iso-8859-2", "ISO-8859-2"), ("富士山", "utf-16", "UTF-16")):
            Path("named.gpx").write_bytes(text.replace("Walk", name).replace("UTF-8", declared).encode(encoding))
            self.assertEqual(self.report("info", "named.gpx")["name"], name)

    @unittest.skipUnless((SHARED / "data/tracks").is_dir(), "it needs the real tracks in ../shared")
    def test_real_logs_read_as_gpsbabel_reads_them(self):
        for file in (SHARED / "data/tracks").iterdir():
            kind = {".tcx": "gtrnctr", ".fit": "garmin_fit"}.get(file.suffix, file.suffix[1:])
            rows = list(csv.DictReader(io.StringIO(babel("-t", "-i", kind, "-f", file, "-o", "unicsv", "-F", "-"))))
            points = np.array([[float(row["Latitude"]), float(row["Longitude"])] for row in rows])
            info = self.report("info", file)
            self.assertEqual(info["points"], len(rows))
            self.same([info["first"], info["last"]], points[[0, -1]], 1e-6)
            steps = np.diff(points, axis=0) * (111150, 111500 * np.cos(np.radians(points[0, 0])))
            self.same(info["length_m"] / np.hypot(*steps.T).sum(), 1, 0.03)


class Cleaning(Case):
    def totals(self, *arguments, **options):
        info = self.report("info", write_gpx("log.gpx", *arguments, **options))
        return np.array([info["length_m"], info["climb_m"], info["duration_s"]], float)

    def test_noise_adds_neither_distance_nor_climb(self):
        random = np.random.default_rng(1)
        for count, noise in ((3600, 4), (3600, 1), (600, 3)):
            share = np.linspace(0, 1, count)
            east, north, up = random.normal(0, noise, (3, count))
            length, climb, _ = self.totals(places(500000 + 3000 * share + east, 5000000 + 4000 * share + north),
                                           1000 + 300 * np.sin(np.pi * share) + 1.5 * up, np.arange(count))
            self.same([length / LENGTH, climb / 300], [1, 1], 0.03)

    def test_a_slow_walk_gains_little_from_noise_that_drifts(self):
        times = np.arange(3600)
        for speed, memory_s in ((0.8, 10), (0.8, 30), (1.3, 60)):
            keep = np.exp(-1 / memory_s)
            east, north = signal.lfilter([3 * np.sqrt(1 - keep**2)], [1, -keep], np.random.default_rng(memory_s).normal(size=(2, 3600)))
            length = self.totals(places(500000 + speed * times + east, 5000000 + north), None, times)[0]
            self.same(length / (speed * times[-1]), 1, 0.06)

    def test_clean_hairpins_and_circles_keep_their_length(self):
        along = np.arange(0, 3000, 1.5)
        for east, north in ((np.abs(along % 60 - 30), along / 5), (20 * np.cos(along / 4), 20 * np.sin(along / 4))):
            self.same(self.totals(places(500000 + east, 5000000 + north))[0] / np.hypot(np.diff(east), np.diff(north)).sum(), 1, 0.01)

    def test_a_rest_adds_only_time(self):
        random = np.random.default_rng(2)
        rest = np.insert(np.arange(COUNT), 300, np.full(1800, 300))
        still = np.r_[np.zeros(300), np.ones(1800), np.zeros(COUNT - 300)]
        points = POINTS[rest] + still[:, None] * random.normal(0, (4e-5, 6e-5), (len(rest), 2))
        heights = HEIGHTS[rest] + still * random.normal(0, 8, len(rest))
        self.same(self.totals(points, heights, np.arange(len(rest))), [LENGTH, 300, len(rest) - 1], 10)
        self.same(self.totals(points, heights)[:2], [LENGTH, 300], 10)

    def test_strays_glitches_and_gaps_change_nothing(self):
        points, heights, times = POINTS.copy(), HEIGHTS.copy(), TIMES.copy()
        points[0] += 3
        points[100] += 0.01
        points[200:204] -= 0.3
        points[400] = 0
        heights[50], heights[60], heights[120:140] = 0, -32768, np.nan
        times[70], times[150:190] = -1.7e9, np.nan
        self.same(self.totals(points, heights, times), [LENGTH, 300, TIMES[-1]], 10)

    def test_the_way_between_segments_and_over_a_jump_does_not_count(self):
        points = POINTS + (np.arange(COUNT) >= 300)[:, None] * 0.1
        self.same(self.totals(points, HEIGHTS, TIMES + 9000 * (np.arange(COUNT) >= 300), breaks=[300])[:2], [LENGTH, 300], 10)
        self.same(self.totals(points, HEIGHTS, TIMES)[:2], [LENGTH, 300], 10)

    def test_a_reversed_track_keeps_its_pace(self):
        self.same(self.totals(POINTS[::-1], HEIGHTS[::-1], TIMES[::-1]), [LENGTH, 300, TIMES[-1]], 10)

    def test_the_date_line_and_what_is_not_known(self):
        points = np.c_[np.zeros(50), (np.linspace(179.99, 180.01, 50) + 180) % 360 - 180]
        self.same(self.totals(points), [2226.4, np.nan, np.nan], 0.2)


if __name__ == "__main__":
    main()
