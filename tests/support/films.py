"""What the tests of films start from."""
from tracks import *

SHARE = np.linspace(0, 1, 200)
EAST, NORTH = 500400 + 1500 * SHARE, 5000400 + 900 * SHARE + 150 * np.sin(9 * SHARE)
FILM = ("film", "walk.gpx", "--terrain", "pack")


class FilmCase(Case):
    """A small terrain named pack, with walk.gpx on it."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.ground = hills(300, 300)
        write_raster("dem.tif", cls.ground.astype(np.float32), cell=20)
        write_raster("photo.tif", photo(300, 300, 5) // 2, cell=20)
        cls.call("pack", "dem.tif", "--imagery", "photo.tif", "-o", "pack")
        cls.under = cls.ground[((5006000 - NORTH) / 20).astype(int), ((EAST - 500000) / 20).astype(int)]
        write_gpx("walk.gpx", places(EAST, NORTH), cls.under, 2000 * SHARE, waypoints=[(*places(EAST, NORTH)[100], "Hütte")])

    def frames(self, *arguments, size=(320, 180), command=FILM, fps=1):
        data = self.call(*command, "--size", "%dx%d" % size, "--fps", fps, "-o", "-", *arguments, text=False, errors=None).stdout
        return np.frombuffer(data, np.uint8).reshape(-1, size[1], size[0], 3).astype(int)

    def check_video(self, name, codec, size):
        options = ("--size", "161x91", "--duration", 2, "--fps", 5)
        wanted = self.frames("--duration", 2, size=(161, 91), fps=5)
        self.call(*FILM, *options, "-o", name)
        stream = probe(name)
        self.assertEqual([stream["codec_name"], stream["width"], stream["height"], stream["nb_read_frames"]], [codec, *size, "10"])
        decoded = decode(name)[:, :91, :161]
        self.assertGreater(psnr(decoded, wanted), 26)
        self.same(decoded.mean((0, 1, 2)), wanted.mean((0, 1, 2)), 2.5)
        if codec != "gif":
            self.assertEqual([stream[key] for key in ("pix_fmt", "color_space", "color_primaries", "color_range")], ["yuv420p", "bt709", "bt709", "tv"])
        if codec == "h264":
            self.assertLess(*(Path(name).read_bytes().index(box) for box in (b"moov", b"mdat")))
