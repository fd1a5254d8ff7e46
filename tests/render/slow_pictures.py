"""The rest of the picture tests in OpenGL: as it is on a software rasteriser, and as it is on a GPU."""
import test_pictures
from support import main

FAST = ("--renderer", "gl", "--gl-quality", "fast")
FULL = ("--renderer", "gl", "--gl-quality", "full")


class SeamsInOpenGL(test_pictures.Seams):
    RENDERER = FAST


class StillsInOpenGL(test_pictures.Stills):
    RENDERER = FAST


class GeometryAsOnAGpu(test_pictures.Geometry):
    RENDERER = FULL


class SeamsAsOnAGpu(test_pictures.Seams):
    RENDERER = FULL


if __name__ == "__main__":
    main()
