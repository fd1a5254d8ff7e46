"""The other types of video, and videos that are joined from parts."""
from films import *


class Videos(FilmCase):
    def test_webm_and_gif(self):
        self.check_video("a.webm", "vp9", [162, 92])
        self.check_video("a.gif", "gif", [161, 91])

    def test_record_writes_video(self):
        self.call("record", "pack", "--track", "walk.gpx", "--follow", "--size", "160x90", "--duration", 2, "--fps", 5, "-o", "record.mp4")
        self.assertEqual(probe("record.mp4")["nb_read_frames"], "11")

    def test_joined_video_has_every_frame_once(self):
        options = ("--duration", 4, "--size", "160x90", "--fps", 5)
        whole = self.frames("--duration", 4, size=(160, 90), fps=5)
        for name in ("it's joined.mp4", "joined.webm", "joined.gif"):
            command = (*FILM, *options, "-o", name)
            self.call(*command, "--part", "2/2")
            if name.endswith("mp4"):
                self.assertIn("already done", self.call(*command, "--part=2/2").stderr)
                self.refuses((*command, "--join"), "1")
                self.call(*command, "--part", "1/2", "--no-stats")
                self.refuses((*command, "--join"), "other")
            self.call(*command, "--part", "1/2")
            self.call(*command, "--join")
            joined = decode(name)
            self.assertEqual([np.argmin([np.abs(frame - other).mean() for other in whole[2:-2]]) for frame in joined[2:-2]], list(range(16)))
            self.same(frame_times(name), np.arange(20) / 5, 0.002)
            self.assertFalse(Path(name + ".parts").exists())


if __name__ == "__main__":
    main()
