"""An installed tree works after it has been moved."""
import gzip

from support import *


class Install(Case):
    def test_a_moved_install_packs_draws_and_completes(self):
        subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", "first"], check=True, capture_output=True)
        Path("first").rename("moved here")
        write_raster("dem.tif", hills(200, 200).astype(np.int16))
        installed = self.shot("dem.tif", executable="moved here/bin/terrawave")
        self.same(installed, self.shot("dem.tif"))
        share = Path("moved here/share")
        page = gzip.decompress((share / "man/man1/terrawave.1.gz").read_bytes()).decode().replace("\\-", "-")
        for words in ("--max-error", "--texture-policy", "--z-range", "EXIT STATUS", "--place", "--base-imagery", "--overlay",
                      "--renderer", "--title", "--bounds", "TERRAWAVE_GEOCODER", "PMTiles"):
            self.assertIn(words, page)
        self.assertIn("Exec=terrawave", (share / "applications/terrawave.desktop").read_text())
        script = 'source "$1"; shift; COMP_WORDS=(terrawave "$@"); COMP_CWORD=$#; _terrawave; echo "${COMPREPLY[*]}"'
        for typed, expected in ((["scr"], "screenshot"), (["mesh", "dem.tif", "--max"], "--max-error"),
                                (["dem.tif", "--profile", "g"], "gaussian"), (["dem.tif", "--exa"], "--exaggerate"),
                                (["wor"], "world"), (["info", "dem"], "demo dem.tif"), (["world", "--imagery", "sen"], "sentinel-2"),
                                (["film", "a.gpx", "--tit"], "--title"), (["world", "--renderer", "c"], "cpu")):
            offered = subprocess.run(["bash", "-c", script, "-", share / "bash-completion/completions/terrawave", *typed],
                                     capture_output=True, text=True).stdout
            self.assertEqual(offered.strip(), expected)


if __name__ == "__main__":
    main()
