"""Films and videos: what is in their frames, and what is left on the disk."""
import resource
import signal

from desktop import until
from films import *
from tiles import TileServer, make_tiles, write_tilejson


def open_files(process):
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        try:
            yield os.readlink(descriptor)
        except FileNotFoundError:  # closed since it was listed
            pass


class Films(FilmCase):
    def test_it_opens_and_closes_on_the_route_and_the_trail_grows(self):
        for size in ((480, 270), (270, 480)):
            frames = self.frames("--no-stats", "--no-title", "--save-flight", "camera.csv", size=size)
            self.assertTrue(20 <= len(frames) <= 30)
            trail = has_colour(frames, ORANGE)
            for whole in trail[[0, -1]]:
                rows, columns = np.nonzero(whole)
                self.assertGreater(max(np.ptp(rows) / size[1], np.ptp(columns) / size[0]), 0.6)
                self.assertFalse(whole[[0, -1]].any() or whole[:, [0, -1]].any())
            self.assertTrue(trail.any((1, 2)).all())
            self.assertGreater(trail[12].sum(), 2 * trail[4].sum())
            again = self.frames("--flight", "camera.csv", size=size, command=("record", "pack"))
            self.assertLess((np.abs(again[:len(frames)] - frames) > 8).any(-1).mean(), 0.03)

    def test_each_piece_of_text_shows_and_can_be_left_out(self):
        short = ("--duration", 3)
        plain = self.frames(*short)
        for option, rows in ((("--title", "Другой"), np.s_[:45]), (("--units", "imperial"), np.s_[-50:])):
            changed = (self.frames(*short, *option) != plain).any(-1)
            self.assertTrue(changed[:, rows].any((1, 2)).all(), option)
            self.assertFalse(changed[:, 60:120].any())
        self.assertLess(plain[1, -25, 20:-20].mean(), 0.8 * self.frames(*short, "--no-stats")[1, -25, 20:-20].mean() + 10)
        labels = self.report("screenshot", "pack", "--track", "walk.gpx", "-o", "shot.png", "--size", "320x180")["labels"]
        self.assertEqual([label["text"] for label in labels], ["Hütte"])

    def test_an_mp4_of_an_odd_size_plays_anywhere(self):
        self.check_video("-a $(b) 'c':d.MP4", "h264", [162, 92])

    def test_parts_give_the_frames_of_one_run(self):
        options = ("--duration", 4, "--size", "160x90", "--fps", 5)  # its label comes and goes
        whole = self.frames("--duration", 4, size=(160, 90), fps=5)
        for part in (3, 1, 2, 4):
            self.call(*FILM, *options, "-o", "frames", "--part", f"{part}/4", "--threads", part % 2 + 1)
        self.same([picture(path) for path in sorted(Path("frames").iterdir())], whole)

    def test_mistakes_are_named_before_any_work(self):
        self.refuses(("film", "walk.gpx", "--terrain", "dem.tif", "-o", "a.mp4"), "apt install ffmpeg", env={"PATH": "/nowhere"})
        self.refuses(("film", "walk.gpx", "--terrain", "dem.tif", "-o", "no/a.mp4"), "no/a.mp4")
        self.assertFalse(list(Path("cache").glob("*/raster*")))
        self.refuses((*FILM, "-o", "a.mov"), ".mp4", status=2)
        self.refuses(("film", "--terrain", "pack", "-o", "a.mp4"), "TRACK", status=2)

    def test_a_film_that_fails_or_is_stopped_keeps_the_older_one(self):
        Path("kept").mkdir()
        Path("kept/film.mp4").write_text("older")
        self.refuses((*FILM, "--size", "160x90", "--duration", 2, "-o", "kept/film.mp4"), "kept/film.mp4",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
        for number in (signal.SIGINT, signal.SIGKILL):
            with self.start(*FILM, "--size", "160x90", "--duration", 9000, "-o", "kept/film.mp4") as process:
                try:
                    until(lambda: any("kept/" in path for path in open_files(process)), "the film to start")
                finally:
                    process.send_signal(number)
            self.assertEqual(process.returncode, -number)
        self.assertEqual({file.name: file.read_text() for file in Path("kept").iterdir()}, {"film.mp4": "older"})

    def test_with_no_terrain_a_track_is_shown_on_the_world(self):
        write_tilejson("heights.json", make_tiles(range(11), "terrarium"), encoding="terrarium")
        write_tilejson("colours.json", make_tiles(range(11), field=lambda lat, lon, zoom: np.full(lat.shape + (3,), (20, 130, 40))), attribution="Our survey")
        write_gpx("alps.gpx", np.linspace((45.96, 7.68), (45.98, 7.71), 40))
        with TileServer() as server:
            world = {"TERRAWAVE_WORLD_HEIGHTS": f"{server.url}/heights.json", "TERRAWAVE_WORLD_IMAGERY": f"{server.url}/colours.json"}
            self.call("film", "alps.gpx", "--size", "320x180", "--duration", 4, "--fps", 1, "-o", "alps", env=world)
            told = self.report("screenshot", "alps.gpx", "--size", "320x180", "-o", "alps/still.png", env=world)
        self.assertEqual(told["credits"], ["Our survey"])
        for frame in map(picture, Path("alps").iterdir()):
            self.assertGreater(has_colour(frame, ORANGE).sum(), 8)
            self.assertGreater((frame[..., 1] > frame[..., 0] + 40).mean(), 0.4)
            self.assertGreater(frame[-9:, -40:, 0].max(), 150)

    def test_a_rest_does_not_change_the_film(self):
        points = places(EAST, NORTH)
        write_gpx("plain.gpx", points)
        write_gpx("rest.gpx", np.insert(points, 90, points[90] + np.random.default_rng(1).normal(0, (4e-5, 5e-5), (1800, 2)), axis=0))
        films = [self.frames("--track", name, "--follow", "--duration", 6, command=("record", "pack")) for name in ("plain.gpx", "rest.gpx")]
        self.assertGreater(psnr(*films), 30)

    def test_each_track_has_its_colour_and_a_flight_is_in_the_air(self):
        write_gpx("flight.gpx", places(EAST, NORTH), self.under + 600 * np.sin(np.pi * SHARE) + 50, 2000 * SHARE)
        view = ("pack", "--track", "walk.gpx", "--track", "flight.gpx", "--camera-xy", "501200,4997000,2500,0,-15", "--size", "640x400")
        shot = self.shot(*view)
        top = lambda colour: np.nonzero(has_colour(shot, colour, 40))[0].min()
        self.assertGreater(top(ORANGE) - top(BLUE), 20)
        self.assertLess(has_colour(self.shot(*view, "--altitude", "ground"), BLUE, 40).sum(), 5)

    def test_with_no_camera_the_view_shows_the_track_on_any_shape_of_terrain(self):
        for width, height in ((300, 300), (2000, 60), (60, 2000)):
            write_raster("shape.tif", hills(width, height, 900).astype(np.int16), cell=30)
            seen = has_colour(self.shot("shape.tif", "--track", "walk.gpx", size="480x270"), ORANGE, 30)
            self.assertGreater(seen.sum(), 130, (width, height))

    def test_a_flight_under_the_ground_says_when(self):
        write_flight("dive.csv", [(0, 503000, 5003000, 3000, 0, 0), (2, 503000, 5003000, 0, 0, 0), (3, 503000, 5003000, 0, 0, 0), (5, 503000, 5003000, 3000, 0, 0)])
        told = self.call("record", "pack", "--flight", "dive.csv", "--fps", 1, "--size", "64x36", "-o", "dive").stderr
        self.assertIn("under the ground from 1 to 4 s", told)


if __name__ == "__main__":
    main()
