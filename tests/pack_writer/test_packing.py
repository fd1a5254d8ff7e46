"""Packs as other people's decoders see them, and packing that goes wrong."""
import io
import resource
import signal
import time

from support import *


def decompress(path, reduce):
    """By OpenJPEG's own tool, as components of whole numbers."""
    for old in Path().glob("opj*.pgx"):
        old.unlink()
    subprocess.run(["opj_decompress", "-i", path, "-r", str(reduce), "-o", "opj.pgx"], check=True, capture_output=True)
    planes = []
    for file in sorted(Path().glob("opj*.pgx")):
        header, data = file.read_bytes().split(b"\n", 1)
        sign, bits, width, height = header.split()[2:]
        kind = f">{'i' if sign == b'-' else 'u'}{1 if int(bits) <= 8 else 2 if int(bits) <= 16 else 4}"
        planes.append(np.frombuffer(data, kind).reshape(int(height), int(width)))
    return np.array(planes)


def read_sparse_index(path, entry, layer):
    """Each block's offset, size and checksum, from docs/pack-format.md alone."""
    data, at, size = path.read_bytes(), 8 * entry["index_runs"], 32 + {"height": 128, "imagery": 4}.get(layer, 0)

    def check(start, end):
        assert zlib.crc32(data[start:end], (entry["digest"] + start) % 2**32) == struct.unpack_from("<I", data, end)[0]
        return end + 4

    runs, at = list(struct.iter_unpack("<4H", data[:at])), check(0, at)
    for level, row, first, count in runs:
        columns, rows = (-(-side // (256 << level)) for side in entry["size"])
        for column in range(first, first + count):
            blocks = min(8, columns - 8 * column) * min(8, rows - 8 * row)
            yield from (struct.unpack_from("<QII", data, at + i * size) for i in range(blocks))
            at = check(at, at + blocks * size)
    assert at == len(data) == entry["index_bytes"]


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


class Oracles(Case):
    def check_levels(self, pack):
        for reduce in range(5):
            self.same(self.heights(pack, "--reduce", reduce), decompress(f"{pack}/height.jp2", reduce)[0])
            self.call("stitch", pack, "--levels", "0,0,0", "--reduce", reduce, "-o", "level.png")
            self.same(np.moveaxis(picture("level.png"), -1, 0), decompress(f"{pack}/imagery.jp2", reduce))

    def test_gdal_and_openjpeg_read_what_we_do(self):
        for width, height in ((1, 1), (2, 3), (257, 513), (700, 300)):
            with self.subTest(size=(width, height)):
                sources = {"height": hills(width, height).astype(np.int16), "imagery": photo(width, height)}
                for name, values in sources.items():
                    write_raster(f"{name}.tif", values)
                self.call("pack", "height.tif", "--imagery", "imagery.tif", "--lossless", "--force", "-o", "pack")
                for name, values in sources.items():
                    packed = gdal.Open(f"pack/{name}.jp2")
                    self.same(packed.ReadAsArray(), values)
                    self.assertEqual(packed.GetGeoTransform(), grid(10, height))
                    self.assertEqual(packed.GetSpatialRef().GetAuthorityCode(None), "32632")
                self.check_levels("pack")

    def test_lossy_imagery_is_standard_and_as_good_as_jpeg_85(self):
        source = photo(1040, 600)
        write_raster("dem.tif", hills(520, 300).astype(np.int16))
        write_raster("ortho.tif", source, cell=5)
        self.call("pack", "dem.tif", "--imagery", "ortho.tif", "-o", "lossy")
        self.check_levels("lossy")
        self.assertEqual(gdal.Open("lossy/imagery.jp2").GetGeoTransform(), grid(5, 600))
        jpeg = io.BytesIO()
        Image.fromarray(np.moveaxis(source, 0, -1)).save(jpeg, "JPEG", quality=85)
        self.assertGreaterEqual(psnr(read_raster("lossy/imagery.jp2"), source), psnr(np.moveaxis(picture(jpeg), -1, 0), source))

    def test_fractional_heights_come_back_through_gdal(self):
        source = hills(300, 280).astype(np.float32)
        self.call("pack", write_raster("float.tif", source), "-o", "float")
        packed = gdal.Open("float/height.jp2")
        band = packed.GetRasterBand(1)
        self.same(band.ReadAsArray() * band.GetScale() + (band.GetOffset() or 0), source, within=0.0251)

    def test_gdal_sees_the_masks(self):
        heights, colours = hills(300, 280).astype(np.float32), photo(300, 280) | 1
        heights[20:90, 250:] = np.nan
        colours[:, 100:, :40] = 0
        self.call("pack", write_raster("holed.tif", heights), "--imagery", write_raster("gap.tif", colours, nodata=0), "-o", "masked")
        Path("masked").rename("moved")
        for name, band, valid in (("height", 1, ~np.isnan(heights)), ("imagery", 3, colours[0] > 0)):
            packed = gdal.Open(f"moved/{name}.jp2")
            self.same(packed.GetRasterBand(band).GetMaskBand().ReadAsArray(), 255 * valid)
        self.call("pack", "holed.tif", "--force", "-o", "moved")

    def test_the_format_is_as_documented(self):
        for pack in sorted((ROOT / "tests/fixtures").glob("format-*")):
            with self.subTest(pack.name):
                self.check_format(pack)

    def check_format(self, pack):
        manifest = json.loads((pack / "terrain.json").read_text())
        layers = [layer for layer in ("height", "imagery", "height_mask", "imagery_mask") if layer in manifest]
        values = [manifest["height_scale"], manifest["height_offset"], *manifest["height_range"],
                  manifest["imagery_shift"], manifest["imagery_coverage"], manifest["height_rounding"],
                  *manifest["transform"], *sum(manifest.get("lattice", []), [])]
        for layer in layers:
            values += manifest[layer]["size"] + [manifest[layer][key] for key in ("bits", "bytes", "digest")]
            name = layer.replace("_", "-")
            data = (pack / (name + (".packets" if "sparse" in manifest else ".jp2"))).read_bytes()
            records = read_sparse_index(pack / f"{name}.idx", manifest[layer], layer) if "sparse" in manifest else read_index(pack, layer).values()
            blocks = [record for record in records if record[1]]
            self.assertTrue(blocks)
            for offset, size, checksum, *_ in blocks:
                self.assertEqual(zlib.crc32(data[offset:offset + size]), checksum)
        if manifest["format"] == 2:
            values += [manifest["body"]["radius"], manifest["body"]["flattening"],
                       ("lattice", "degrees", "mercator").index(manifest["grid"]), *manifest.get("graticule", [])]
        values += [manifest[layer][key] for layer in layers for key in ("index_runs", "index_bytes") if "sparse" in manifest]
        self.assertEqual(zlib.crc32(struct.pack(f"<{len(values)}d", *(v + 0.0 for v in values))), manifest["checksum"])


class Failures(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        write_raster("dem.tif", hills(600, 600).astype(np.float32))

    def setUp(self):
        self.parent = Path(tempfile.mkdtemp(dir="."))
        self.pack = self.parent / "pack"
        self.call("pack", "dem.tif", "-o", self.pack)
        self.before = contents(self.pack)

    def assert_untouched(self):
        self.assertEqual(os.listdir(self.parent), ["pack"])
        self.assertEqual(contents(self.pack), self.before)

    def interrupt(self, number):
        with self.start("pack", "demo", "--size", 30000, "--force", "-o", self.pack) as process:
            while not list(self.parent.glob(".terrawave-partial-*")):
                self.assertIsNone(process.poll())
                time.sleep(0.01)
            process.send_signal(number)
            return process.communicate()[1], process.returncode

    def test_an_interruption_leaves_the_old_pack(self):
        message, status = self.interrupt(signal.SIGINT)
        self.assertEqual(status, 1)
        self.assertIn("interrupted", message)
        self.assert_untouched()

    def test_a_kill_leaves_the_old_pack_and_the_next_run_tidies_up(self):
        self.interrupt(signal.SIGKILL)
        self.assertEqual(contents(self.pack), self.before)
        self.call("pack", "dem.tif", "--force", "-o", self.pack)
        self.assert_untouched()

    def test_a_full_disk_leaves_the_old_files(self):
        limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
        self.refuses(("pack", "dem.tif", "--force", "-o", self.pack), "cannot write", preexec_fn=limit)
        self.assert_untouched()
        Path("model.ply").write_text("mine")
        self.refuses(("mesh", self.pack, "--max-error", 1, "-o", "model.ply"), "model.ply", preexec_fn=limit)
        self.assertEqual(Path("model.ply").read_text(), "mine")

    def test_nothing_is_replaced_unasked(self):
        self.refuses(("pack", "dem.tif", "-o", self.pack), "--force")
        (self.pack / "thesis.txt").write_text("mine")
        self.refuses(("pack", "dem.tif", "--force", "-o", self.pack), "thesis.txt")
        self.assertEqual(contents(self.pack), {**self.before, "thesis.txt": b"mine"})

    def test_a_damaged_block_gives_a_picture_and_status_3(self):
        offset = read_index(self.pack, "height")[0, 1, 1][0]
        data = bytearray(self.before["height.jp2"])
        data[offset + 20] ^= 1
        (self.pack / "height.jp2").write_bytes(data)
        self.refuses(("screenshot", self.pack, "-o", "damaged.png"), "1 block is missing", "checksum", status=3)
        self.assertEqual(picture("damaged.png").shape, (720, 1280, 3))


if __name__ == "__main__":
    main()
