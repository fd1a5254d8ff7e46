"""A film through real Slurm, which tools/with-slurm starts."""
from tracks import *


class Cluster(Case):
    def test_a_film_on_slurm_has_the_frames_of_one_run(self):
        share = np.linspace(0, 1, 50)
        write_gpx("it's a walk.gpx", places(500400 + 1500 * share, 5000400 + 900 * share))
        film = ("film", "it's a walk.gpx", "--terrain", write_raster("dem.tif", hills(300, 300).astype(np.int16)),
                "--title", '$(touch hacked) "x"', "--size", "160x90", "--duration", 3, "--fps", 5)
        self.call(*film, "-o", "whole")
        whole = np.array([picture(path) for path in sorted(Path("whole").iterdir())])
        self.call(*film, "-o", "my frames", "--slurm", 3)
        self.same([picture(path) for path in sorted(Path("my frames").iterdir())], whole)
        self.call(*film, "-o", "my film.mp4", "--slurm", 2)
        self.assertGreater(psnr(decode("my film.mp4"), whole), 26)
        self.assertFalse(Path("hacked").exists() or list(Path().glob("*.parts")))


if __name__ == "__main__":
    if not os.environ.get("TERRAWAVE_TEST_SLURM"):
        print("skipped: run this under tools/with-slurm")
        sys.exit(77)
    main()
