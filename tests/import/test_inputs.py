"""Files as people have them give the right terrain, or say why not."""
import zipfile

from support import *

HEIGHTS = hills(70, 50).astype(np.int16)
FOOT = 0.3048


def plane(x, y):
    return 500 + 0.1 * (x - 500000) + 0.05 * (y - 5000000)


def sampled(function, transform, width, height, crs=UTM):
    """A function of UTM coordinates at the centres of any raster's cells."""
    row, column = np.mgrid[:height, :width] + 0.5
    t = transform
    points = np.stack([t[0] + column * t[1] + row * t[2], t[3] + column * t[4] + row * t[5]], -1)
    moved = osr.CoordinateTransformation(reference(crs), reference(UTM)).TransformPoints(points.reshape(-1, 2))
    return function(*np.array(moved).T[:2]).reshape(height, width)


def saved_variants(text, separator):
    """The same table, as other programs save it."""
    yield "\ufeff".encode() + text.encode()
    yield text.encode("utf-16")
    yield text.encode("utf-16-be")
    yield text.replace("\n", "\r\n").encode()
    yield text.replace("\n", "\r").encode()
    yield text.upper().encode()
    yield ("Survey of the north ridge\n\n" + text.replace("\n", "\n\n")).encode()
    yield text.replace(separator, ";").replace(".", ",").encode()


class Heights(Case):
    def test_formats(self):
        for driver, name in [("GTiff", "a.tif"), ("AAIGrid", "a.asc"), ("XYZ", "a.xyz"), ("EHdr", "a.bil"),
                             ("netCDF", "a.nc"), ("JP2OpenJPEG", "a.jp2")]:
            with self.subTest(driver):
                options = ("REVERSIBLE=YES", "QUALITY=100") if name.endswith("jp2") else ()
                write_raster(name, HEIGHTS, driver=driver, options=options)
                self.same(self.heights(name), HEIGHTS)
                self.assertEqual(self.report("info", name, "--at-xy", "500035,5000485")["height_m"], HEIGHTS[1, 3])

    def test_tiles_of_one_degree(self):
        for driver, name, side in [("SRTMHGT", "N45E007.hgt", 1201), ("DTED", "n45.dt0", 121), ("USGSDEM", "n45.dem", 121)]:
            with self.subTest(driver):
                heights, step = hills(side, side).astype(np.int16), 1 / (side - 1)
                write_raster(name, heights, (7 - step / 2, step, 0, 46 + step / 2, 0, -step), "EPSG:4326", driver)
                self.same(self.heights(name), heights)
                self.same(self.report("info", name, "--at", "45.5,7.25")["height_m"], heights[side // 2, side // 4], 0.5)
        with zipfile.ZipFile("N45E007.SRTMGL3.hgt.zip", "w") as archive:
            archive.write("N45E007.hgt")
        self.same(self.heights("N45E007.SRTMGL3.hgt.zip"), hills(1201, 1201).astype(np.int16))

    def test_grey_heightmaps(self):
        for kind in (np.uint8, np.uint16):
            white = np.iinfo(kind).max
            values = np.linspace(0, white, 3000).reshape(50, 60).astype(kind)
            write_raster("grey.png", values, False, driver="PNG")
            self.refuses(("info", "grey.png"), "--cell-size")
            options = ("--cell-size", 2, "--z-range", "-10,90")
            self.same(self.heights("grey.png", *options), values / white * 100 - 10, 1e-4)
            self.same(self.report("info", "grey.png", *options)["extent_m"], [120, 100], 0.01)

    def test_heights_coded_as_colour(self):
        for encoding, number in [("terrain-rgb", (HEIGHTS.astype(int) + 10000) * 10 + 5),
                                 ("terrarium", (HEIGHTS.astype(int) + 32768) * 256 + 128)]:
            write_raster("coded.png", np.array([number >> 16, number >> 8, number]).astype(np.uint8), driver="PNG")
            self.refuses(("info", "coded.png"), "colour picture", "--encoding")
            self.same(self.heights("coded.png", "--encoding", encoding), HEIGHTS + 0.5, 1e-3)

    def test_files_a_folder_and_a_vrt_make_one_mosaic(self):
        Path("Плитки 地形").mkdir()
        parts = [write_raster(f"Плитки 地形/Tile {i}.TIF", HEIGHTS[:, 35 * i:35 * i + 35], grid(10, 50, 500000 + 350 * i))
                 for i in range(2)]
        Path("Плитки 地形/readme.md").write_text("two tiles")
        gdal.BuildVRT("tiles.vrt", parts).FlushCache()
        self.call("pack", *parts, "-o", "mosaic")
        for terrain in ("mosaic", "Плитки 地形", "tiles.vrt"):
            self.same(self.heights(terrain), HEIGHTS)

    def test_every_kind_of_grid_puts_the_ground_in_its_place(self):
        lon, lat = convert(499700, 5000900)
        mercator = convert(499700, 5000900, target="EPSG:3857")
        feet = "+proj=utm +zone=32 +datum=WGS84 +units=ft"
        for name, crs, transform in [
            ("degrees", "EPSG:4326", (lon, 2e-4, 0, lat, 0, -2e-4)),
            ("mercator", "EPSG:3857", (mercator[0], 25, 0, mercator[1], 0, -25)),
            ("feet across", feet, (499700 / FOOT, 50, 0, 5000900 / FOOT, 0, -50)),
            ("south up", UTM, (499700, 15, 0, 4999900, 0, 15)),
            ("rotated", UTM, (499500, 16, 9, 5000600, 9, -16)),
            ("oblong cells", UTM, (499700, 12, 0, 5000900, 0, -31)),
        ]:
            with self.subTest(name):
                values = sampled(plane, transform, 80, 70, crs).astype(np.float32)
                write_raster(f"{name}.tif", values, transform, crs, prepare=lambda d: d.GetRasterBand(1).SetUnitType("m"))
                self.assert_on_plane(f"{name}.tif")

    def assert_on_plane(self, *terrain):
        for x, y in ((500200, 5000400), (500400, 5000250)):
            lon, lat = convert(x, y)
            self.same(self.report("info", *terrain, "--at", f"{lat},{lon}")["height_m"], plane(x, y), 0.04)

    def test_units_scales_and_points(self):
        values = sampled(plane, grid(10, 60), 60, 60).astype(np.float32)
        band = lambda data: data.GetRasterBand(1)
        self.assert_on_plane(write_raster("unit.tif", values / FOOT, prepare=lambda d: band(d).SetUnitType("ft")))
        self.assert_on_plane(write_raster("compound.tif", values * 3937 / 1200, crs="EPSG:32632+6360"))
        self.assert_on_plane(write_raster("told.tif", values / FOOT), "--z-unit", "ft")
        self.assert_on_plane(write_raster("scaled.tif", np.rint((values - 400) * 100).astype(np.uint16),
                                          prepare=lambda d: (band(d).SetScale(0.01), band(d).SetOffset(400))))
        self.assert_on_plane(write_raster("point.tif", values, prepare=lambda d: d.SetMetadataItem("AREA_OR_POINT", "Point")))

    def test_impossible_places_are_reported(self):
        write_raster("mislabelled.tif", sampled(plane, grid(10, 60), 60, 60).astype(np.float32), crs="EPSG:4326")
        self.refuses(("info", "mislabelled.tif"), "cannot belong", "--crs")
        self.assert_on_plane("mislabelled.tif", "--crs", UTM)
        self.refuses(("info", write_raster("tiny.tif", HEIGHTS, (7, 1e-3, 0, 45, 0, -1e-3))), "cannot belong")

    def test_voids(self):
        hole = np.zeros(HEIGHTS.shape, bool)
        hole[20:30, 30:44] = True
        holed = lambda mark, kind=np.int16: np.where(hole, mark, HEIGHTS).astype(kind)

        def add_mask(data):
            data.CreateMaskBand(gdal.GMF_PER_DATASET)
            data.GetRasterBand(1).GetMaskBand().WriteArray(~hole * 255)

        files = [write_raster("nan.tif", holed(np.nan, np.float32)), write_raster("tag.tif", holed(-1), nodata=-1),
                 write_raster("mask.tif", holed(0), prepare=add_mask)]
        for mark in (-999999, -99999, -32768, -32767, -9999):
            files.append(write_raster(f"mark{mark}.tif", holed(mark, np.int32)))
            self.assertIn(f"taking {mark} for voids", self.call("info", files[-1]).stderr)
        for name in files:
            with self.subTest(name):
                self.same(self.heights(name), holed(np.nan, float))
        self.assertIsNone(self.report("info", "nan.tif", "--at-xy", "500350,5000250")["height_m"])
        self.same(self.heights("nan.tif", "--fill-voids"), HEIGHTS, within=25)
        above = ("--camera-xy", "500370,5000250,1900,0,-90", *MAGENTA)
        self.assertTrue(is_magenta(self.shot("nan.tif", *above))[100, 160])
        self.assertFalse(is_magenta(self.shot("nan.tif", "--fill-voids", *above))[60:140, 120:200].any())
        self.refuses(("info", write_raster("nothing.tif", np.full((9, 9), np.nan, np.float32))), "void")

    def test_a_ramp_from_the_deepest_sea_to_the_highest_peak_keeps_its_heights(self):
        ramp = np.arange(-11000, 8850).reshape(50, 397)
        self.same(self.heights(write_raster("ramp.tif", ramp.astype(np.int16))), ramp)
        self.same(self.heights(write_raster("ramp.tif", (ramp + 0.3).astype(np.float32))), ramp + 0.3, 0.026)

    def test_text_grids_however_they_were_saved(self):
        values = HEIGHTS[:6, :5] + 0.25
        rows = [(500005.5 + 10 * x, 5000055 - 10 * y, values[y, x]) for y in range(6) for x in range(5)]
        xyz = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in rows)
        ascii_grid = ("ncols 5\nnrows 6\nxllcorner 500000.5\nyllcorner 5000000\ncellsize 10\n"
                      + "".join(" ".join(map(str, row)) + "\n" for row in values))
        reordered = "elevation,northing,easting\n" + "".join(f"{z},{y},{x}\n" for x, y, z in reversed(rows))
        cases = ([("t.xyz", data) for data in [*saved_variants(xyz, ","), reordered.encode()]]
                 + [("t.asc", data) for data in saved_variants(ascii_grid, " ")])
        for name, data in cases:
            with self.subTest(data[:60]):
                Path(name).write_bytes(data)
                self.same(self.heights(name, "--crs", UTM), values, 1e-3)
                self.same(self.report("info", name, "--crs", UTM, "--at-xy", "500015.5,5000055")["height_m"], values[0, 1], 1e-3)

    def test_a_header_gives_columns_and_units(self):
        rows = [(x, y, 100 + x + 2 * y) for y in (10, 0) for x in (0, 10)]
        for header, row, unit in (("Northing (m),Easting (m),Height (ft)", "{1},{0},{2}", FOOT), (",x,y,depth", "7,{0},{1},{2}", -1),
                                  ("x\ty\tnote\tz_cm", "{0}\t{1}\t\t{2}", 0.01)):
            Path("named.csv").write_text("\n".join([header] + [row.format(*values) for values in rows]))
            self.same(self.heights("named.csv"), np.multiply([[120, 130], [100, 110]], unit), 1e-3)
        Path("gap.csv").write_text("x,y,z,class\n0,0,1,2\n10,0,,2\n0,10,3,2\n10,10,4,2\n")
        self.refuses(("info", "gap.csv"), "line 3")

    def test_a_damaged_first_row_is_not_taken_for_a_title(self):
        for cell in ("n/a", "", "#DIV/0!", "about 0", "NaN"):
            Path("bad.xyz").write_text(f"x,y,z\n{cell},0,1\n10,0,2\n0,10,3\n10,10,4\n")
            self.refuses(("info", "bad.xyz"), "line 2")


class Imagery(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", HEIGHTS)
        cls.photo = photo(140, 100, noise=0)

    def colours(self, name, *options):
        self.call("stitch", "dem.tif", "--imagery", name, "--lossless", "--levels", "0,0,0", "-o", "flat.png", *options)
        return np.moveaxis(picture("flat.png"), -1, 0)

    def test_kinds_of_picture(self):
        table = gdal.ColorTable()
        for entry in range(256):
            table.SetColorEntry(entry, (entry, 255 - entry, 9))
        grey = self.photo[0]
        self.same(self.colours(write_raster("grey.tif", grey, cell=5)), [grey] * 3)
        self.same(self.colours(write_raster("palette.tif", grey, cell=5, prepare=lambda d: d.GetRasterBand(1).SetColorTable(table))),
                  [grey, 255 - grey, 0 * grey + 9])
        self.same(self.colours(write_raster("six.tif", np.concatenate([self.photo // 2, self.photo]), cell=5), "--bands", "6,5,4"),
                  self.photo[::-1])
        for name, driver, within in (("w.png", "PNG", 0), ("w.jpg", "JPEG", 12), ("w.jp2", "JP2OpenJPEG", 6)):
            write_raster(name, self.photo, crs=None, cell=5, driver=driver, options=() if "jp2" in name else ("WORLDFILE=YES",))
            Path(name + ".aux.xml").unlink(missing_ok=True)
            self.same(self.colours(name), self.photo, within)

    def test_deep_pictures_are_stretched(self):
        for values in (self.photo.astype(np.uint16) * 9, self.photo.astype(np.float32) / 1000, self.photo.astype(np.uint16) * 257):
            colours = self.colours(write_raster("deep.tif", values, cell=5))
            self.assertTrue(90 < colours.mean() < 165 and colours.std() > 25)
            self.assertGreater(np.corrcoef(colours.ravel(), self.photo.ravel())[0, 1], 0.99)

    def test_a_picture_with_no_place_is_draped_with_a_notice(self):
        write_raster("plain.png", self.photo, False, driver="PNG")
        self.assertIn("draping", self.call("info", "dem.tif", "--imagery", "plain.png").stderr)
        self.same(self.colours("plain.png"), self.photo)

    def test_another_crs_extent_and_resolution(self):
        lon, lat = convert(499900, 5000600)
        transform = (lon, 5e-5, 0, lat, 0, -3e-5)
        ramp = lambda x, y: np.clip((x - 500000) / 4 + (y - 5000000) / 8, 0, 255)
        values = np.rint(sampled(ramp, transform, 260, 230, "EPSG:4326")).astype(np.uint8)
        write_raster("degrees.tif", values, transform, "EPSG:4326")
        for x, y in ((500100, 5000100), (500605, 5000405)):
            lon, lat = convert(x, y)
            info = self.report("info", "dem.tif", "--imagery", "degrees.tif", "--lossless", "--at", f"{lat},{lon}")
            self.same(info["rgb"], [ramp(x, y)] * 3, 1.3)
            self.same(info["height_m"], self.report("info", "dem.tif", "--at-xy", f"{x},{y}")["height_m"], 1)

    def test_shaded_ground_shows_where_imagery_is_missing_or_transparent(self):
        rgba = np.zeros((4, 50, 50), np.uint8)
        rgba[2], rgba[3, 25:] = 255, 255
        write_raster("corner.png", rgba, driver="PNG")
        above = ("--camera-xy", "500350,5000250,2300,0,-90")
        with_photo, bare = self.shot("dem.tif", "--imagery", "corner.png", *above), self.shot("dem.tif", *above)
        self.assertGreater(with_photo[130, 130, 2] - with_photo[130, 130, 1], 150)
        for y, x in ((70, 130), (130, 225)):
            self.same(with_photo[y, x], bare[y, x], 3)

    def test_no_overlap_gives_both_extents(self):
        write_raster("far.tif", self.photo, grid(5, 100, 600000))
        self.refuses(("info", "dem.tif", "--imagery", "far.tif"), "500000 to 500700", "600000 to 600700")


if __name__ == "__main__":
    main()
