"""What release 0.1.0 promised: its commands, flags, JSON keys and packs. The fixture is that release's own output."""
import csv
import re

from tracks import *

RELEASE = ROOT / "tests/fixtures/release-0.1.0.json"
PACK = ROOT / "tests/fixtures/format-1"
SMALL = "--size 64x40"
# Between them they use every flag, each with a value of the form that was documented.
JOBS = [
    "pack dem.tif --imagery photo.tif -o pack --quality 70 --z-step 0.5 --z-unit ft --nodata -9999 --fill-voids --threads 1 "
    "--dem-band 1 --bands 3,2,1 --crs EPSG:32632",
    "pack grey.png -o pack --force --cell-size 30 --z-range 0,900",
    "pack rgb.tif -o coded --encoding terrarium --imagery photo.tif --lossless",
    "pack demo --size 256 -o small-demo",
    "info dem.tif --imagery photo.tif --at-xy 500300,5000300 --json",
    "info dem.tif --at 45.156,9.004 --json",
    "info FORMAT-1 --at-xy 300,-200 --json",
    f"screenshot FORMAT-1 -o a.png {SMALL} --depth a.pfm --supersample 2 --camera-xy 300,-900,1800,0,-40 --fov 50 --tolerance 2 "
    "--texture-policy importance --texture-table 1,1,2,2/2,4,8,8/8,8,8,8/2,4,8,8 --occlusion off --shadows --exaggerate 2 --sun 90,20 "
    "--memory 64 --threads 1 --simd off --method 1 --profile cosine --taper 0.5,1",
    f"screenshot coded -o b.png {SMALL} --camera 45.15,9.004,2000,0,-40 --levels 0,2,3 --unlit --background ff00ff --wireframe "
    "--show-levels --show-classes --magnifier --focus 20,20,9,9,0",
    f"screenshot coded -o c.png {SMALL} --flight flight.csv --time 0.1",
    f"record coded -o frames {SMALL} --track walk.gpx --follow --duration 1 --fps 2",
    f"bench coded {SMALL} --flight flight.csv --frames frames.csv --dump dump --json",
    "stitch coded -o d.png --layer imagery --origin 0,0 --tile 32 --levels 0,2,3 --keep 2,1 --method 1 --json",
    "stitch FORMAT-1 -o d.pfm --reduce 1 --tile 16 --json",
    "mesh coded -o e.stl --max-error 2 --solid --base 10 --exaggerate 1.5 --json",
    "mesh coded -o e.glb --triangles 500 --texture-size 256 --reduce 1",
    "mesh FORMAT-1 -o e.ply --rms 1 --grid-units --json",
    "mesh coded -o e.obj --wavelet cubic --wavelet-depth 3 --threshold 100 --focus 20,20,9,9,0 --json",
    "mesh coded --sweep e.svg --json",
    "cache --clear",
]


def kinds(value, path=""):
    """Each key's path, and the kind of thing that it holds."""
    inside = value.items() if isinstance(value, dict) else [("[]", value[0])] if isinstance(value, list) and value else []
    found = {path: "number" if type(value) in (int, float) else type(value).__name__}
    for key, item in inside:
        found |= kinds(item, f"{path}/{key}")
    return found


class Released(Case):
    def promises(self):
        write_raster("dem.tif", hills(64, 64).astype(np.float32))
        write_raster("photo.tif", photo(128, 128), cell=5)
        write_raster("grey.png", photo(64, 64)[0], False, driver="PNG")
        code = np.rint(hills(64, 64)).astype(int) + 32768
        write_raster("rgb.tif", np.array([code >> 8, code & 255, 0 * code], np.uint8))
        write_flight("flight.csv", [(0, 500300, 4999800, 2000, 0, -50), (0.2, 500300, 4999850, 2000, 0, -50)])
        write_gpx("walk.gpx", [convert(500100 + 20 * i, 5000300)[::-1] for i in range(20)])
        found = {}
        for job in JOBS:
            words = [PACK if word == "FORMAT-1" else word for word in job.split()]
            out = self.call(*words).stdout
            if "-o" in words:
                self.assertTrue(Path(words[words.index("-o") + 1]).exists(), job)
            if "--json" in words:
                found[job] = [f"{path}: {kind}" for path, kind in kinds(json.loads(out)).items() if kind != "NoneType"]
        with open("frames.csv") as file:
            found["frames.csv"] = [f"{place}: {name}" for place, name in enumerate(next(csv.reader(file)))]
        for command in "view pack info screenshot record bench stitch mesh cache".split():
            found[command] = re.findall(r"^  (-[-\w]+)", self.call(command, "--help").stdout, re.M)
        return found

    def test_every_flag_works_and_every_key_is_there(self):
        now, released = self.promises(), json.loads(RELEASE.read_text())
        for name, promised in released.items():
            self.assertEqual([item for item in promised.split("; ") if item not in now[name]], [], name)
            if " " not in name and name != "frames.csv":
                self.assertLessEqual(set(promised.split("; ")), set(" ".join(JOBS).split()), "a flag that no job uses")


if __name__ == "__main__":
    main()
