"""What a file or a flag states about units, datums and gaps is never lost."""
import io

from support import *

FLAT = np.full((24, 24), 1000, np.float32)
US_FOOT = 1200 / 3937


def band(data, number=1):
    return data.GetRasterBand(number)


class Units(Case):
    def test_vertical_units_and_directions(self):
        state_plane = (1200000, 10, 0, 600000, 0, -10)
        write_raster("bare.tif", FLAT, crs=None)
        write_raster("plane.tif", FLAT, state_plane, crs=None)
        write_raster("depth.tif", FLAT, crs=UTM + "+5715")
        write_raster("fathoms.tif", FLAT, prepare=lambda d: band(d).SetUnitType("Fathoms below datum"))
        write_raster("remark.tif", FLAT, prepare=lambda d: band(d).SetUnitType("feet (NAVD88)"))
        write_raster("down.nc", FLAT, driver="netCDF", prepare=lambda d: band(d).SetMetadataItem("positive", "down"))
        write_raster("signed.tif", np.full((24, 24), 246, np.uint8), options=["PIXELTYPE=SIGNEDBYTE"])
        write_raster("white.tif", np.full((24, 24), 255, np.uint8))
        for terrain, height in [
            (("bare.tif", "--crs", "EPSG:26910+6360"), 1000 * US_FOOT), (("plane.tif", "--crs", "EPSG:2927+5703"), 1000),
            (("bare.tif", "--crs", "+proj=utm +zone=32 +datum=WGS84 +vunits=ft"), 304.8),
            (("bare.tif", "--crs", UTM + "+6358"), -1000 * US_FOOT), (("depth.tif",), -1000),
            (("depth.tif", "--crs", UTM), -1000), (("depth.tif", "--z-unit", "ft"), -304.8),
            (("depth.tif", "--cell-size", 3), -1000), (("depth.tif", "--crs", UTM + "+5703"), 1000),
            (("fathoms.tif",), -1828.8), (("remark.tif",), 304.8), (("down.nc",), -1000), (("signed.tif",), -10),
            (("white.tif", "--z-range", "0,1000", "--z-unit", "ft"), 304.8),
        ]:
            with self.subTest(terrain):
                self.same(self.report("info", *terrain)["height_range"], [height] * 2, 0.01)

    def test_horizontal_units(self):
        site = write_raster("site.tif", FLAT, (100, 10, 0, 900, 0, -10), 'LOCAL_CS["site",UNIT["foot",0.3048]]')
        found = self.report("info", site, "--at-xy", "200,800")
        self.same(found["extent_m"] + [found["height_m"]], [73.152, 73.152, 304.8], 0.01)
        # Grads from Paris, and beyond 90 of them.
        write_raster("grads.tif", FLAT, (-0.12, 0.01, 0, 95.12, 0, -0.01), "EPSG:4807")
        self.same(self.report("info", "grads.tif", "--at", "85.5,2.337")["height_m"], 1000)

    def test_one_datum_shift_serves_a_whole_terrain(self):
        # PROJ changes its shift for NAD27 at 49.05 N.
        write_raster("nad27.tif", 2000 - 5 * np.mgrid[:96, :96][0].astype(np.float32), (-114, 3e-4, 0, 49.0596, 0, -2e-4), "EPSG:4267")
        write_raster("wgs84.tif", photo(240, 240), (-114.004, 1.5e-4, 0, 49.062, 0, -1e-4), "EPSG:4326")
        steps = np.diff(self.heights("nad27.tif", "--imagery", "wgs84.tif")[4:-4, 20:-20], axis=0)
        self.same(steps, np.full(steps.shape, steps.mean()), 0.11)
        at = ("--at", "49.045,-113.99")
        self.same(self.report("info", "nad27.tif", "--imagery", "wgs84.tif", *at)["height_m"],
                  self.report("info", "nad27.tif", *at)["height_m"], 0.2)
        write_raster("utm.tif", FLAT, (500000, 8, 0, 5483000, 0, -8), "EPSG:26713")
        self.same(self.report("info", "utm.tif")["centre"], [49.5, -105], 0.005)


class Gaps(Case):
    STRIPES = np.uint8([(255, 0, 255), (255, 255, 255), (255, 0, 0), (0, 0, 0)])

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", np.zeros((64, 64), np.int16))
        cls.stripes = np.moveaxis(np.tile(np.repeat(cls.STRIPES, 16, 0), (64, 1, 1)), -1, 0)

    def pack(self, *imagery):
        """The colours, and where there are some."""
        self.call("pack", "dem.tif", "--lossless", "--force", "-o", "pack", "--imagery", *imagery)
        packed = gdal.Open("pack/imagery.jp2")
        return packed.ReadAsArray(), band(packed).GetMaskBand().ReadAsArray() > 0

    def test_keys_and_nodata_hide_their_own_colour(self):
        Image.fromarray(np.moveaxis(self.stripes, 0, -1)).save("key.png", transparency=(255, 0, 255))
        write_raster("values.tif", self.stripes, prepare=lambda d: d.SetMetadataItem("NODATA_VALUES", "255 0 0"))
        write_raster("white.tif", self.stripes, nodata=255)
        each = gdal.Translate("each.vrt", "white.tif")
        band(each, 2).SetNoDataValue(0)
        each = None
        for imagery, hidden in [(("key.png",), 0), (("values.tif",), 2), (("white.tif",), 1), (("each.vrt",), 0),
                                (("white.tif", "--imagery-nodata", 0), 3), (("key.png", "--imagery-nodata", "255,0,0"), 2),
                                (("key.png", "--imagery-nodata", "none"), None)]:
            with self.subTest(imagery):
                self.assertEqual(list(self.pack(*imagery)[1][9, 8::16]), [stripe != hidden for stripe in range(4)])
        self.refuses(("info", "dem.tif", "--imagery", "key.png", "--imagery-nodata", "1,2"), "R,G,B", status=2)

    def test_a_key_makes_voids_in_heights_coded_as_colour(self):
        Image.fromarray(np.uint8([[(1, 134, 160)] * 4 + [(255, 255, 255)] * 4] * 4)).save("coded.png", transparency=(255, 255, 255))
        self.same(self.heights("coded.png", "--encoding", "terrain-rgb", "--cell-size", 1)[0], [0] * 4 + [np.nan] * 4, 1e-3)

    def test_near_infrared_tagged_as_alpha_hides_nothing(self):
        lake = np.zeros((64, 64), bool)
        lake[20:30, 20:30] = True
        tag = lambda data: band(data, 4).SetColorInterpretation(gdal.GCI_AlphaBand)
        for fourth, options, hides in [(150, ("--bands", "1,2,3"), False), (photo(64, 64)[0], (), False), (150, (), True),
                                       (255, ("--bands", "3,2,1"), True)]:
            with self.subTest(options=options, hides=hides):
                write_raster("four.tif", np.uint8([*self.stripes, np.where(lake, 0, fourth)]), prepare=tag)
                self.same(self.pack("four.tif", *options)[1], ~(lake & hides))

    def test_a_collar_gives_way_and_black_inside_stays(self):
        y, x = np.mgrid[:64, :64]
        scene = abs(x - 36) + abs(y - 32) < 26
        spot = (abs(x - 30) < 3) & (abs(y - 32) < 3)
        write_raster("under.tif", np.full((3, 64, 48), 90, np.uint8))
        for plain in (0, 255):
            over = np.uint8([np.where(spot, 0, np.where(scene, 170, plain))] * 3)
            self.same(self.pack("under.tif", write_raster("over.tif", over))[0], np.where(scene | (x >= 48), over, 90))
        self.same(self.pack("under.tif", "over.tif", "--imagery-nodata", "none")[0], over)
        write_raster("lossy.tif", np.uint8([np.where(scene, 170, 0)] * 3), options=["COMPRESS=JPEG"])
        self.assertGreater(self.pack("under.tif", "lossy.tif")[0][:, :, :40].min(), 80)

    def test_only_damage_refuses_a_jpeg(self):
        stream = io.BytesIO()
        Image.fromarray(np.moveaxis(photo(64, 64, noise=60), 0, -1)).save(stream, "JPEG")
        clean = stream.getvalue()
        scan = clean.index(b"\xff\xda")
        stray = clean[:scan] + b"\1\2" + clean[scan:]
        Path("clean.jpg").write_bytes(clean)
        expected = self.pack("clean.jpg")[0]
        for data in (stray, clean[:-2] + bytes(16) + clean[-2:], clean[:-2]):
            Path("odd.jpg").write_bytes(data)
            self.same(self.pack("odd.jpg")[0], expected)
        gdal.Translate("bad.vrt", "odd.jpg", outputBounds=(500000, 5000640, 500640, 5000000), outputSRS=UTM).FlushCache()
        middle = (scan + len(clean)) // 2
        for data in (clean[:middle], stray[:middle], stray[:middle] + clean[-2:]):
            Path("odd.jpg").write_bytes(data)
            self.refuses(("pack", "dem.tif", "--imagery", "bad.vrt", "-o", "bad"), "damaged", "odd.jpg")
        Path("long.jpg").write_bytes(clean[:middle] + clean[scan + 20:])
        self.assertIn("left over", self.call("info", "dem.tif", "--imagery", "long.jpg").stderr)
        write_raster("inside.tif", photo(64, 64, noise=60), options=["COMPRESS=JPEG", "BLOCKYSIZE=64"])
        data = bytearray(Path("inside.tif").read_bytes())
        data[-500:-498] = b"\xff\xd9"
        Path("inside.tif").write_bytes(data)
        self.refuses(("pack", "dem.tif", "--imagery", "inside.tif", "-o", "bad"), "damaged")


if __name__ == "__main__":
    main()
