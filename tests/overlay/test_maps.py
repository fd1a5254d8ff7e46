"""The user's maps, contours, slopes and the sun, judged by where things must be in the picture."""
import http.server
import threading

from osgeo import ogr
from scipy import ndimage
from tracks import *

CRS = "+proj=tmerc +lat_0=47 +lon_0=9 +datum=WGS84"
FRAME = (-2000, 10, 0, 2000, 0, -10)
Y, X = np.mgrid[1995:-2000:-10, -1995:2000:10]
RED, GREEN = (255, 0, 0), (0, 255, 0)
SIZE = np.array([480, 320])
FOCAL = SIZE[0] / 2 / np.tan(np.pi / 6)
ABOVE = (0, 0, 2500, 0, -90)


def rolling(x, y):
    return 500 + 150 * np.sin(x / 300) * np.cos(y / 400)


def project(camera, x, y, z):
    heading, pitch = np.radians(camera[3:])
    east, north, up = x - camera[0], y - camera[1], z - camera[2]
    right, ahead = east * np.cos(heading) - north * np.sin(heading), east * np.sin(heading) + north * np.cos(heading)
    depth = ahead * np.cos(pitch) + up * np.sin(pitch)
    return SIZE[0] / 2 + FOCAL * right / depth, SIZE[1] / 2 - FOCAL * (up * np.cos(pitch) - ahead * np.sin(pitch)) / depth


def at(pixels, place):
    return pixels[int(place[1]), int(place[0])]


def box(x, y, half):
    return f"({x - half} {y - half},{x + half} {y - half},{x + half} {y + half},{x - half} {y + half},{x - half} {y - half})"


def write_map(path, *features, crs=CRS, driver="GPKG", options=()):
    """Each feature is WKT in the terrain's coordinates, and a dictionary of fields."""
    source = gdal.GetDriverByName("Memory").Create("", 0, 0, 0)
    layer = source.CreateLayer("map", reference(CRS))
    for name, value in {name: value for _, fields in features for name, value in fields.items()}.items():
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString if isinstance(value, str) else ogr.OFTReal))
    for wkt, fields in features:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        for name, value in fields.items():
            feature[name] = value
        layer.CreateFeature(feature)
    Path(path).unlink(missing_ok=True)
    gdal.VectorTranslate(path, source, format=driver, dstSRS=crs, layerCreationOptions=list(options))
    return path


class Maps(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        photo = np.stack([np.where(X < 0, 200, 40), np.full(X.shape, 60), np.where(X < 0, 40, 200)]).astype(np.uint8)
        grey = write_raster("grey.tif", np.full((3, 400, 400), 128, np.uint8), FRAME, CRS)
        for name, heights, imagery in (("rolling", rolling(X, Y), grey), ("ridge", 500 + 400 * np.exp(-(Y / 150) ** 2), grey),
                                       ("slope", 500 + 0.3 * X, write_raster("halves.tif", photo, FRAME, CRS))):
            cls.call("pack", write_raster("dem.tif", heights.astype(np.float32), FRAME, CRS), "--imagery", imagery, "--lossless", "-o", name)

    def view(self, terrain, camera, *arguments):
        """The picture; and the report is left in self.told."""
        self.told = self.report("screenshot", terrain, "--size", "%dx%d" % tuple(SIZE), "--camera-xy", ",".join(map(str, camera)),
                                "-o", "shot.png", *arguments)
        return picture("shot.png")

    def labels(self, *arguments):
        self.view(*arguments)
        return {label["text"]: (label["x"], label["y"]) for label in self.told["labels"]}

    def test_labels_stand_on_their_points_in_any_format_crs_and_encoding(self):
        places = {"Höhe": (-700, 300), "Čertův důl": (600, -200)}
        features = [(f"POINT({x} {y})", {"Name": name}) for name, (x, y) in places.items()]
        for path, driver, crs, options in (("a.gpkg", "GPKG", "EPSG:2056", ()), ("a.shp", "ESRI Shapefile", "EPSG:3035", ["ENCODING=CP1250"]),
                                           ("a.kml", "LIBKML", "EPSG:4326", ()), ("a.geojson", "GeoJSON", "EPSG:3857", ()),
                                           ("b.csv", "CSV", "EPSG:4326", ["GEOMETRY=AS_XY", "SEPARATOR=SEMICOLON"])):
            write_map(path, *features, crs=crs, driver=driver, options=options)
            if driver == "CSV":
                Path(path).write_text("Places\n" + Path(path).read_text().replace(".", ","), "utf-16")
            labels = self.labels("rolling", ABOVE, "--overlay", path)
            self.assertEqual(set(labels), set(places), path)
            self.same([labels[name] for name in places], [project(ABOVE, *p, rolling(*p)) for p in places.values()], 1)
        self.assertEqual(list(self.labels("rolling", ABOVE, "--overlay", "a.shp", "--where", "Name LIKE 'H%'")), ["Höhe"])
        write_map("a.shp", (features[0][0], {"Name": "Changed"}), driver="ESRI Shapefile")
        self.assertEqual(list(self.labels("rolling", ABOVE, "--overlay", "a.shp")), ["Changed"])

    def test_labels_hide_behind_ridges_and_the_more_important_wins(self):
        write_map("names.gpkg", ("POINT(500 600)", {"name": "Behind"}), ("POINT(-400 45)", {"name": "Summit", "ele": "930 m"}),
                  ("POINT(0 -700)", {"name": "Hamlet", "population": 20}), ("POINT(15 -700)", {"name": "Town", "population": 21}))
        self.assertEqual(set(self.labels("ridge", (0, -1900, 700, 0, 0), "--overlay", "names.gpkg")), {"Summit", "Town"})
        self.assertIn("Behind", self.labels("ridge", ABOVE, "--overlay", "names.gpkg"))

    def test_labels_fade_in_flight_and_a_crowd_keeps_apart(self):
        write_map("one.gpkg", ("POINT(0 600)", {"name": "Behind"}))
        write_flight("rise.csv", [(0, 0, -1500, 1500, 0, -30), (2, 0, -1500, 2700, 0, -30)])
        film = lambda *more: np.frombuffer(self.call("record", "ridge", "--flight", "rise.csv", "--size", "240x240", "--fps", 15, "-o", "-", *more,
                                                     text=False, errors=None).stdout, np.uint8).reshape(31, -1).astype(int)
        shown = (film("--overlay", "one.gpkg") - film()).max(1)
        self.assertTrue(shown[0] == 0 and shown[-1] > 90 and np.abs(np.diff(shown)).max() < 60 and np.diff(shown).min() > -12, shown)
        points = np.random.default_rng(1).uniform(-1900, 1900, (5000, 2))
        write_map("crowd.gpkg", *((f"POINT({x} {y})", {"name": f"Number {i:04}"}) for i, (x, y) in enumerate(points)))
        labels = np.array(list(self.labels("rolling", (0, -1900, 1500, 0, -30), "--overlay", "crowd.gpkg").values()))
        labels[:, 0] = labels[:, 0].clip(35, SIZE[0] - 35)
        self.assertGreater(len(labels), 15)
        self.assertEqual((np.abs(labels[:, None] - labels) < (55, 20)).all(-1).sum(), len(labels))

    def test_lines_and_areas_lie_on_the_ground(self):
        write_map("shapes.gpkg", ("LINESTRING(-1500 -900,1500 -600)", {"stroke": "#f00"}),
                  (f"POLYGON({box(0, 300, 600)},{box(0, 300, 250)})", {"fill": "#00ff00"}))
        along = np.linspace(-800, 800, 17)
        for renderer, factor, height in (("cpu", 1, 2800), ("gl", 3, 1500)):
            camera = (0, -1800, height, 0, -55)
            shot = self.view("rolling", camera, "--overlay", "shapes.gpkg", "--exaggerate", factor, "--unlit", "--renderer", renderer)
            place = lambda x, y: project((0, -1800, height * factor, 0, -55), x, y, rolling(x, y) * factor)
            away = ndimage.distance_transform_edt(~has_colour(shot, RED, 70))
            self.assertLess(max(at(away, place(x, x / 10 - 750)) for x in along), 1.5)
            redness = (shot[..., 0] - shot[..., 1]).clip(0).sum(0)[170:310] / 255
            self.assertTrue(1.3 < redness.min() and redness.max() < 2.6, (redness.min(), redness.max()))
            self.same([at(shot, place(x, y)) for x in (-500, -330, 420) for y in (-200, 300, 700)], np.tile((77, 179, 77), (9, 1)), 2)
            self.same([at(shot, place(x, y)) for x, y in ((0, 300), (200, 120), (700, 300))], np.full((3, 3), 128), 1)
        self.assertFalse(has_colour(self.view("rolling", ABOVE, "--overlay", "shapes.gpkg", "--colour", "0000ff"), RED, 90).any())

    def test_buildings_have_their_heights_lit_walls_and_the_imagery_on_their_roofs(self):
        heights = {-600: "12", -300: "12,5 m", 0: "40 ft", 300: "4 floors", 600: "39'4\""}
        write_map("town.gpkg", *((f"POLYGON({box(x, 0, 15)})", {"height": text, "levels": 10}) for x, text in heights.items()),
                  (f"POLYGON({box(0, 300, 100)},{box(0, 300, 40)})", {"height": "90", "levels": 10}))
        camera = (0, 0, 1900, 0, -90)
        for field, wanted in (("height", (12, 12.5, 12.19, 12, 11.99)), ("levels", (30,) * 5)):
            shot = self.view("slope", camera, "--overlay", "town.gpkg", "--extrude", field, "--depth", "depth.pfm", "--unlit")
            for x, height in zip(heights, wanted):
                column, row = np.floor(project(camera, x, 0, 500 + 0.3 * x + height)) + 0.5
                below = at(read_pfm("depth.pfm"), (column, row)) * FOCAL / np.linalg.norm((FOCAL, *(SIZE / 2 - (column, row))))
                self.same(1900 - below, 500 + 0.3 * x + height, 0.2)
        self.same([at(shot, project(camera, x, 300, 530)) for x in (-70, 70)], [(200, 60, 40), (40, 60, 200)], 2)
        self.same(at(read_pfm("depth.pfm"), project(camera, 0, 300, 500)), np.hypot(300, 1400), 3)
        camera, side = (0, -150, 560, 0, 0), ("--overlay", "town.gpkg", "--extrude", "height", "--colour", "00ff00")
        walls = [self.view("slope", camera, *side, "--sun", f"{azimuth},30") for azimuth in (180, 0)]
        self.assertGreater(*(at(wall, project(camera, 0, 200, 560))[1] - margin for wall, margin in zip(walls, (60, 0))))
        self.same(at(walls[0], project(camera, -95, 200, 474))[::2], (0, 0), 6)  # the foot of the downhill corner

    def test_buildings_are_closed_solids_in_a_mesh(self):
        write_map("row.gpkg", (f"POLYGON({box(0, 0, 100)},{box(0, 0, 40)})", {"height": 90}), (f"POLYGON({box(200, 0, 100)})", {"height": 60}))
        for options, scale in (((), 1), (("--print-size", 399), 0.1)):
            told = self.report("mesh", "slope", "--overlay", "row.gpkg", "--extrude", "height", "--max-error", 1, "--solid", "-o", "town.stl", *options)
            faces = np.frombuffer(Path("town.stl").read_bytes()[84:], [("normal", "<3f4"), ("corners", "<(3,3)f4"), ("spare", "<u2")])
            edges = [(a.tobytes(), b.tobytes()) for face in faces["corners"] for a, b in zip(face, np.roll(face, 1, 0))]
            self.assertEqual((told["buildings"], len(set(edges))), (2, len(edges)))
            self.assertEqual(set(edges), {(b, a) for a, b in edges})
            roofs = faces["corners"][faces["normal"][:, 2] > 0.9999] / scale
            self.same(np.cross(roofs[:, 1] - roofs[:, 0], roofs[:, 2] - roofs[:, 0])[:, 2].sum() / 2 / (2 * 200**2 - 80**2), 1, 0.01)
            self.same([np.ptp(roofs[..., 2]), faces["corners"][..., 2].max() / scale - roofs[..., 2].max()], [30, 500 + 0.3 * 1995 - 620], 0.2)

    def test_an_openstreetmap_extract_gives_peaks_places_and_buildings(self):
        node = lambda number, x, y, tags="": '<node id="%d" lon="%.7f" lat="%.7f">%s</node>' % (number, *convert(x, y, CRS), tags)
        tags = lambda **pairs: "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())
        Path("map.osm").write_text('<?xml version="1.0"?><osm version="0.6">' + node(1, 470, 0, tags(natural="peak", name="Top", ele="650,4"))
                                   + node(2, -500, 0, tags(place="village", name="Dorf")) + node(3, 0, 500, tags(amenity="bench", name="Seat"))
                                   + "".join(node(4 + i, *p) for i, p in enumerate(((-30, -30), (30, -30), (30, 30), (-30, 30))))
                                   + '<way id="9">' + "".join(f'<nd ref="{i}"/>' for i in (4, 5, 6, 7, 4)) + tags(building="yes", height="40") + "</way></osm>")
        self.assertEqual(set(self.labels("rolling", ABOVE, "--overlay", "map.osm", "--depth", "depth.pfm")), {"Top 650 m", "Dorf"})
        self.same(at(read_pfm("depth.pfm"), SIZE / 2), 1960, 1)
        self.assertIn("OpenStreetMap", self.told["credits"][0])
        self.assertEqual(list(self.labels("rolling", ABOVE, "--overlay", "map.osm", "--where", "amenity = 'bench'")), ["Seat"])

    def test_mistakes_are_named(self):
        shot = ("screenshot", "rolling", "--size", "64x40", "-o", "x.png")
        write_map("bare.shp", ("POINT(500 500)", {"name": "A"}), driver="ESRI Shapefile")
        Path("bare.prj").unlink()
        write_map("far.gpkg", ("POINT(90000 0)", {"name": "A"}))
        Path("notes.geojson").write_text("Dear all")
        for arguments, words in ((("bare.shp",), "no CRS"), (("far.gpkg",), "off the terrain"), (("far.gpkg", "--label", "nom"), "fields are: name"),
                                 (("far.gpkg", "--extrude", "name"), "no feature has a height"), (("far.gpkg", "--where", "size > 1"), "size"),
                                 (("notes.geojson",), "not a map"), (("none.kml",), "No such file")):
            self.refuses((*shot, "--overlay", *arguments), arguments[0], words)
        self.call(*shot, "--overlay", "bare.shp", "--overlay-crs", CRS)
        Path("rows.csv").write_bytes("name,lat,lon\nГора,47,9\nB,about 47,9\n".encode("cp1251"))
        self.assertRegex(self.call(*shot, "--overlay", "rows.csv").stderr, "Windows-1252.*1 features .* left out")
        self.assertEqual(list(self.labels("rolling", ABOVE, "--overlay", "rows.csv", "--overlay-encoding", "CP1251")), ["Гора"])
        for arguments in (("--label", "name"), ("--overlay", "far.gpkg", "--colour", "reddish"), ("--date", "1/2/2025 10:00")):
            self.refuses((*shot, *arguments), arguments[-2], status=2)

    def test_nothing_that_a_file_links_to_is_fetched(self):
        asked = []
        handler = type("Handler", (http.server.BaseHTTPRequestHandler,), {"log_message": lambda self, *_: asked.append(self.path)})
        with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,)).start()
            self.addCleanup(server.shutdown)
            url = f"http://127.0.0.1:{server.server_port}/linked"
            files = {"link.kml": f"<kml><Document><NetworkLink><Link><href>{url}.kml</href></Link></NetworkLink><Placemark><styleUrl>{url}#a</styleUrl>"
                                 "<Point><coordinates>9,47</coordinates></Point></Placemark></Document></kml>",
                     "link.geojson": json.dumps({"type": "Point", "coordinates": [9, 47], "crs": {"type": "link", "properties": {"href": url, "type": "proj4"}}})}
            for i, source in enumerate((url, "/vsicurl/" + url, "/vsicurl_streaming/" + url, "/vsicurl?url=" + url, "WFS:" + url)):
                files[f"link{i}.vrt"] = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{source}.json</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
            for name, text in files.items():
                Path(name).write_text(text)
                self.call("screenshot", "rolling", "--size", "64x40", "-o", "x.png", "--overlay", name, status=int(name.endswith("vrt")))
                self.assertEqual(asked, [], name)

    def test_contours_are_at_their_heights(self):
        shot = self.view("slope", ABOVE, "--contours", 50, "--unlit")
        darker = (self.view("slope", ABOVE, "--unlit") != shot).any(-1)[100]
        found = ndimage.center_of_mass(darker, *(lambda labels, count: (labels, range(1, count + 1)))(*ndimage.label(darker)))
        wanted = [project(ABOVE, (height - 500) / 0.3, 0, height)[0] for height in range(100, 801, 50)]
        self.same(np.ravel(found) + 0.5, [x for x in wanted if 0 < x < SIZE[0]], 1)

    def test_slopes_have_their_classes_and_a_legend(self):
        angles = np.array([28, 32, 37, 43, 50])
        heights = np.cumsum(10 * np.tan(np.radians(np.repeat(angles, 80))))[None] + 0 * X
        camera = (0, 0, 9000, 0, -90)
        terrain = (write_raster("bands.tif", heights.astype(np.float32), FRAME, CRS), camera, "--imagery", "grey.tif", "--unlit")
        shot = self.view(*terrain, "--shade", "slope")
        colours = [(128, 128, 128), (245, 229, 27), (247, 147, 30), (224, 32, 42), (155, 79, 192)]
        self.same([at(shot, project(camera, X[0, i], 0, heights[0, i])) for i in range(40, 400, 80)], 0.38 * 128 + 0.62 * np.array(colours), 3)
        self.assertTrue(all(has_colour(shot[-40:, -160:], colour, 2).any() for colour in colours[1:]))

    def test_the_sun_is_where_it_was_published_to_be(self):
        # The worked example of NREL's solar position algorithm, report TP-560-34302.
        told = self.report("screenshot", "rolling", "--size", "64x40", "-o", "x.png", "--camera", "39.742476,-105.1786,1830,0,0", "--date", "2003-10-17T12:30:30-07:00")
        self.same(told["sun"], (194.34024, 90 - 50.11162), 0.02)
        evening = self.view("rolling", ABOVE, "--date", "2025-06-21T19:00+02:00")
        self.same(evening, self.view("rolling", ABOVE, "--sun", "%f,%f" % tuple(self.told["sun"])), 1)

    def test_a_credit_is_drawn_in_the_corner(self):
        self.call("pack", "dem.tif", "--credit", "Swisstopo", "-o", "credited")
        changed = (self.view("credited", ABOVE) != self.view("dem.tif", ABOVE)).any(-1)
        self.assertTrue(changed[-12:, -45:].mean() > 0.9 and not changed[:-20].any())


if __name__ == "__main__":
    main()
