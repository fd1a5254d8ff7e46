"""Any extent packs, on any body, and every sample lies where the file has it."""
from support import *

DEGREES = "EPSG:4326"
MOON = "+proj=longlat +R=1737400"
PLACES = [(0, 0), (41, 179.6), (-33, -179.7), (62, -100), (-50, 77)]


def ground(lon, lat):
    """Smooth all over a sphere, and different at every place that a mistake could take for another."""
    lon, lat = np.radians(lon), np.radians(lat)
    return 3000 * np.sin(lat) + 2000 * np.cos(lat) * np.sin(lon + 0.5) + 500 * np.cos(lat)**2 * np.cos(2 * lon)


def shade(lon, lat):
    return 128 + ground(lon, lat) / 40


def on_globe(function, transform, width, height, crs=DEGREES):
    """At the centres of a raster's cells; NaN where they are off the map."""
    row, column = np.mgrid[:height, :width] + 0.5
    points = np.stack([transform[0] + column * transform[1], transform[3] + row * transform[5]], -1).reshape(-1, 2)
    source = reference(crs)
    if source.IsProjected():
        globe = source.CloneGeogCS()
        globe.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        points = np.array(osr.CoordinateTransformation(source, globe).TransformPoints(points))[:, :2]
        gdal.PopErrorHandler()
        points[np.isinf(points)] = np.nan
    return function(*points.T).reshape(height, width)


def write_globe(name, transform, width, height, crs=DEGREES):
    return write_raster(name, on_globe(ground, transform, width, height, crs).astype(np.float32), transform, crs)


def write_colours(name, transform, width, height, crs=DEGREES, **options):
    values = np.rint(on_globe(shade, transform, width, height, crs)).astype(np.uint8)
    return write_raster(name, np.array([values] * 3), options.pop("placed", transform), crs, **options)


class Globes(Case):
    def pack(self, *arguments):
        self.call("pack", *arguments, "--force", "-o", "pack")
        return json.loads(Path("pack/terrain.json").read_text())

    def assert_placed(self, places=PLACES, within=4, colour=False):
        for lat, lon in places:
            found = self.report("info", "pack", "--at", f"{lat},{lon}")
            self.same(found["height_m"], ground(lon, lat), within)
            if colour:
                self.same(found["rgb"], [shade(lon, lat)] * 3, 1.6)

    def assert_wraps(self, manifest, kind="degrees"):
        self.assertEqual((manifest["format"], manifest["grid"]), (2, kind))
        width = manifest["height"]["size"][0]
        self.same(abs(manifest["graticule"][1]) * width, 360, 1e-9)
        if "imagery" in manifest:
            self.assertEqual(manifest["imagery"]["size"][0], width * 2.0 ** manifest["imagery_shift"])

    def test_longitudes_from_anywhere_as_cells_or_nodes(self):
        # The places are off the seam, so that only the packing is tried here.
        for name, transform, width, height in [
            ("cells", (-180, 2, 0, 90, 0, -2), 180, 90), ("from 0", (0, 2, 0, 90, 0, -2), 180, 90),
            ("from 20 with overlap", (20, 2, 0, 90, 0, -2), 185, 90), ("nodes", (-181, 2, 0, 91, 0, -2), 180, 91),
            ("a repeated column", (-1, 2, 0, 91, 0, -2), 181, 91), ("south up", (-180, 2, 0, -90, 0, 2), 180, 90),
            ("few digits", (-180, 1.99995, 0, 90, 0, -1.99995), 180, 90),
        ]:
            with self.subTest(name):
                manifest = self.pack(write_globe("globe.tif", transform, width, height))
                self.assert_wraps(manifest)
                self.assertEqual(manifest["height"]["size"], [180, height])
                self.same(self.heights("pack"), read_raster("globe.tif")[:, :180], 0.03)
                self.assert_placed([(62, -100), (-50, 77)])

    def test_a_picture_with_no_place_starts_at_the_date_line(self):
        for side in (64, 270, 400):
            write_colours("marble.png", (-180, 180 / side, 0, 90, 0, -180 / side), 2 * side, side, placed=False, driver="PNG")
            for transform, height in (((0, 2, 0, 90, 0, -2), 90), ((-181, 2, 0, 91, 0, -2), 91)):
                with self.subTest(side=side, west=transform[0]):
                    manifest = self.pack(write_globe("globe.tif", transform, 180, height), "--imagery", "marble.png", "--lossless")
                    self.assert_wraps(manifest)
                    self.assertEqual(manifest["imagery_coverage"], 1)
                    self.assertNotIn("height_mask", manifest)
                    self.assert_placed([(62, -100), (-50, 77)], colour=True)

    def test_resampling_goes_across_the_date_line(self):
        write_globe("globe.tif", (-180, 6, 0, 90, 0, -6), 60, 30)
        write_colours("fine.tif", (0, 1, 0, 90, 0, -1), 360, 180)
        transform = self.pack("globe.tif", "--imagery", "fine.tif")["transform"]
        heights = self.heights("pack")
        self.same(heights[3:-3], on_globe(ground, transform, *heights.shape[::-1])[3:-3], 1)

    def test_a_small_picture_on_a_globe(self):
        write_globe("globe.tif", (-180, 2, 0, 90, 0, -2), 180, 90)
        zone = "EPSG:32660"  # it ends at the date line, and the picture goes on
        write_colours("island.tif", (500000, 30000, 0, 5000000, 0, -30000), 30, 30, zone)
        manifest = self.pack("globe.tif", "--imagery", "island.tif", "--lossless")
        self.assert_wraps(manifest)
        self.assertLess(manifest["imagery_coverage"], 0.01)
        self.assert_placed([(41, 178), (41, -177)], colour=True)

    def test_tiles_join_into_a_globe(self):
        whole = read_raster(write_globe("globe.tif", (-181, 2, 0, 91, 0, -2), 181, 91))
        tiles = [write_raster(f"tile{i}.tif", whole[:, 45 * i:45 * i + 46], (-181 + 90 * i, 2, 0, 91, 0, -2), DEGREES) for i in range(4)]
        self.assert_wraps(self.pack(*tiles))
        self.same(self.heights("pack"), whole[:, :180], 0.03)

    def test_projections_of_the_whole_earth(self):
        half = 20037508.342789244
        for crs, kind, top, height in (("EPSG:3857", "mercator", half, 256), ("EPSG:4087", "degrees", half / 2, 128),
                                       ("EPSG:3395", "degrees", half, 256), ("ESRI:54009", "degrees", half / 2, 128),
                                       ("ESRI:54008", "degrees", half / 2, 128)):
            with self.subTest(crs):
                self.assert_wraps(self.pack(write_globe("map.tif", (-half, half / 128, 0, top, 0, -half / 128), 256, height, crs)), kind)
                self.assert_placed([(0, 0), (62, -100), (-50, 77), (10, 170)], 8)

    def test_continents_and_hemispheres(self):
        albers = "+proj=aea +lat_1=15 +lat_2=65 +lat_0=30 +lon_0=95 +datum=WGS84"
        for name, crs, transform, size, kind, places in [
            ("the Pacific", DEGREES, (110, 1, 0, 70, 0, -1), (180, 130), "degrees", PLACES[1:4]),
            ("the Arctic", DEGREES, (-180, 1, 0, 90, 0, -0.5), (360, 60), "degrees", [(62, -100), (88, 10)]),
            ("the north", "EPSG:3413", (-12e6, 1e5, 0, 12e6, 0, -1e5), (240, 240), "lattice", [(90, 0), (41, 179.6), (9, 3)]),
            ("Asia", albers, (-5e6, 5e4, 0, 5e6, 0, -5e4), (200, 180), "lattice", [(30, 95), (55, 40)]),
            ("a disc", "+proj=ortho +lat_0=40 +lon_0=170 +R=6371000", (-64e5, 5e4, 0, 64e5, 0, -5e4), (256, 256), "degrees",
             [(41, 179.6), (80, -20), (0, 150)]),
        ]:
            with self.subTest(name):
                manifest = self.pack(write_globe("wide.tif", transform, *size, crs))
                self.assertEqual((manifest["format"], manifest["grid"]), (2, kind))
                self.assert_placed(places)

    def test_a_region_stays_in_format_1_with_its_credit(self):
        write_globe("region.tif", (170, 0.5, 0, 50, 0, -0.5), 40, 30)
        manifest = self.pack("region.tif", "--credit", 'Survey of "Ærø"\n2020')
        self.assertEqual((manifest["format"], manifest["credit"]), (1, 'Survey of "Ærø" 2020'))
        self.assertNotIn("body", manifest)
        self.assert_placed([(41, 179.6), (41, -175)])
        self.call("info", "pack", "--credit", "shown, not stored")

    def test_other_bodies_have_their_own_size(self):
        values = hills(64, 64).astype(np.int16)
        for crs in ("IAU_2015:49900", "+proj=longlat +a=3396190 +b=3376200"):
            write_raster("mars.tif", values, (137, 1 / 32, 0, -4, 0, -1 / 32), crs)
            self.same(self.report("info", "mars.tif")["extent_m"], [118100, 118000], 1000)
        write_colours("earth.tif", (137, 1 / 32, 0, -4, 0, -1 / 32), 64, 64)
        self.refuses(("info", "mars.tif", "--imagery", "earth.tif"), "different bodies")

    def test_radii_become_heights(self):
        heights = np.rint(hills(64, 64))
        band = lambda data: data.GetRasterBand(1)
        place = ((10, 0.01, 0, 20, 0, -0.01), MOON)
        write_raster("offset.tif", (2 * heights).astype(np.int16), *place, prepare=lambda d: (band(d).SetScale(0.5), band(d).SetOffset(1737400)))
        write_raster("plain.tif", (heights + 1737400).astype(np.float32), *place)
        write_raster("km.tif", heights / 1000 + 1737.4, *place, prepare=lambda d: band(d).SetUnitType("km"))
        for terrain in (["offset.tif"], ["plain.tif"], ["km.tif"], ["offset.tif", "--cell-size", 120]):
            with self.subTest(terrain):
                self.assertEqual(self.pack(*terrain)["body"], {"radius": 1737400, "flattening": 0})
                self.same(self.heights("pack"), heights, 0.11)

    def test_a_pds_label_that_counts_from_1(self):
        np.zeros((90, 180), "<f4").tofile("moon.img")
        for offset in (0.5, -0.5):
            Path("moon.lbl").write_text(f"""PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 720\n^IMAGE = "moon.img"
TARGET_NAME = MOON\nOBJECT = IMAGE\nLINES = 90\nLINE_SAMPLES = 180\nSAMPLE_TYPE = PC_REAL\nSAMPLE_BITS = 32\nUNIT = KILOMETER
OFFSET = 1738.4\nEND_OBJECT = IMAGE\nOBJECT = IMAGE_MAP_PROJECTION\nMAP_PROJECTION_TYPE = "SIMPLE CYLINDRICAL"
A_AXIS_RADIUS = 1737.4\nB_AXIS_RADIUS = 1737.4\nC_AXIS_RADIUS = 1737.4\nCENTER_LATITUDE = 0.0\nCENTER_LONGITUDE = 180.0
MAP_SCALE = 60.647 <KM/PIXEL>\nMAXIMUM_LATITUDE = 90.0 <DEGREE>\nLINE_PROJECTION_OFFSET = {45 + offset}
SAMPLE_PROJECTION_OFFSET = {90 + offset}\nEND_OBJECT = IMAGE_MAP_PROJECTION\nEND\n""")
            manifest = self.pack("moon.lbl", "--nodata", "none")
            west, *rest = manifest["graticule"]
            self.same([(west + 1) % 360 - 1, *rest], [0, 2, 90, -2], 1e-6)
            self.same(manifest["height_range"], [1000, 1000], 1e-3)


if __name__ == "__main__":
    main()
