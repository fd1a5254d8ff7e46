"""`pack --slurm` on a real Slurm, which tools/with-slurm starts. Skipped without it."""
import signal
import time

from support import *


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def queue(*options):
    return subprocess.run(["squeue", "-h", "-r", "-o", "%i", *options], check=True, capture_output=True, text=True).stdout.split()


class Slurm(Case):
    NAME = "it's a \"$(valley)\" 100%a \\ ;"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        Path(cls.NAME).mkdir()
        os.chdir(cls.NAME)
        write_raster(f"{cls.NAME}.tif", hills(128, 3000).astype(np.int16))
        write_raster("photo.tif", photo(512, 12000), cell=2.5)
        cls.job = ("pack", f"{cls.NAME}.tif", "--imagery", "photo.tif", "--credit", cls.NAME)
        cls.call(*cls.job, "-o", "whole")

    def wait_for(self, process, found):
        deadline = time.monotonic() + 60
        while not (result := found()):
            self.assertTrue(process.poll() is None and time.monotonic() < deadline)
            time.sleep(0.02)
        return result

    def test_a_killed_part_is_reported_and_the_result_is_the_same(self):
        job = (*self.job, "-o", self.NAME, "--slurm", 3, "--sbatch=--time=5")
        with self.start(*job) as process:
            victim = self.wait_for(process, lambda: list(Path(self.NAME + ".parts").glob("part-1-of-3.progress")) and queue("-t", "R"))
            subprocess.run(["scancel", "--signal=KILL", "--full", min(victim)], check=True)
            said = process.communicate(timeout=100)[1]
        self.assertEqual(process.returncode, 1, said)
        self.assertIn("part 1 of 3 failed", said)
        self.assertIn("part-1-of-3.log", said)
        self.assertTrue(Path(self.NAME + ".parts/part-1-of-3.log").exists())
        self.assertIn("100%", self.call(*job).stderr)
        self.assertEqual(contents(self.NAME), contents("whole"))
        self.assertFalse(Path(self.NAME + ".parts").exists())

    def test_an_interruption_cancels_the_jobs(self):
        with self.start(*self.job, "-o", "held", "--slurm", 4, "--sbatch=--hold") as process:
            self.wait_for(process, lambda: len(queue()) == 5)
            process.send_signal(signal.SIGINT)
            self.assertIn("cancelled", process.communicate(timeout=30)[1])
        self.assertEqual((process.returncode, queue()), (1, []))

    def test_slurms_own_refusal_is_passed_on(self):
        self.refuses((*self.job, "-o", "refused", "--slurm", 2, "--sbatch=--partition=none"), "sbatch failed", "partition")


if __name__ == "__main__":
    if not os.environ.get("TERRAWAVE_TEST_SLURM"):
        print("skipped: these tests need Slurm; run them under tools/with-slurm")
        sys.exit(77)
    main()
