#!/usr/bin/env python3
"""Prints the height at a place, through ctypes.

usage: height.py TERRAIN LAT LON
"""
import ctypes as c
import sys


class Error(c.Structure):
    _fields_ = [("status", c.c_int), ("message", c.c_char * 1020)]


def main(name: str, lat: float, lon: float) -> None:
    tw = c.CDLL("libterrawave.so.0")
    tw.tw_open.restype = c.c_void_p
    error, height = Error(), c.c_double()
    terrain = c.c_void_p(tw.tw_open(name.encode(), None, c.byref(error)))
    if terrain:
        tw.tw_height(terrain, c.c_double(lat), c.c_double(lon), c.byref(height), c.byref(error))
    tw.tw_close(terrain)
    if error.status:
        sys.exit(error.message.decode(errors="replace"))
    print(f"{height.value:.2f} m")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
