"""Web tiles made from formulas, the archives that hold them, and a server that misbehaves on request."""
import gzip
import http.server
import io
import json
import math
import sqlite3
import struct
import threading
import time
import urllib.parse
from pathlib import Path

import numpy as np
from PIL import Image

# About 14 km a side, and not along any tile's edge.
BOUNDS = (7.61, 45.91, 7.79, 46.04)


def map_xy(lat, lon):
    """From 0 to 1, from the north-west."""
    return (lon + 180) / 360, 0.5 - np.arcsinh(np.tan(np.radians(lat))) / (2 * np.pi)


def lat_lon(x, y):
    return np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y)))), 360 * x - 180


def tile_at(zoom, lat, lon):
    x, y = map_xy(lat, lon)
    return zoom, int(x * 2**zoom), int(y * 2**zoom)


def ground(lat, lon):
    return 1500 + 500 * np.sin(70 * lon) * np.cos(90 * lat) + 60 * np.sin(410 * lon + 300 * lat)


def colours(lat, lon):
    return np.stack([120 + 70 * np.sin(300 * lon + c) * np.cos(350 * lat + 2 * c) for c in (0, 1, 2)], -1)


def encode_heights(metres, encoding):
    code = np.round((metres + 32768) * 256 if encoding == "terrarium" else (metres + 10000) * 10).astype(np.int64)
    return np.stack([code >> 16, code >> 8 & 255, code & 255], -1)


def decode_heights(data, encoding):
    """The oracle: Pillow's decoders, and the services' own formulas."""
    r, g, b = np.moveaxis(np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), float), -1, 0)
    return r * 256 + g + b / 256 - 32768 if encoding == "terrarium" else (r * 65536 + g * 256 + b) / 10 - 10000


def picture_bytes(pixels, kind="png", **options):
    out = io.BytesIO()
    usual = {"png": {"compress_level": 1}, "jpeg": {"quality": 95, "subsampling": 0}, "webp": {"lossless": True, "method": 0}}
    Image.fromarray(np.clip(np.round(pixels), 0, 255).astype(np.uint8)).save(out, kind, **{**usual[kind], **options})
    return out.getvalue()


def make_tiles(zooms, encoding=None, kind="png", size=256, bounds=BOUNDS, field=None):
    """By (z, x, y): heights if there is an encoding, else colours. As tilers do, it fills what is outside the bounds."""
    west, south, east, north = bounds
    (left, top), (right, bottom) = map_xy(min(north, 85), west), map_xy(max(south, -85), east)
    tiles, steps = {}, (np.arange(size) + 0.5) / size
    for zoom in zooms:
        side = 2**zoom
        for x in range(int(left * side), math.ceil(right * side)):
            for y in range(int(top * side), math.ceil(bottom * side)):
                lat, lon = np.broadcast_arrays(*lat_lon((x + steps[None]) / side, (y + steps[:, None]) / side))
                inside = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
                values = field(lat, lon, zoom) if field else (ground if encoding else colours)(lat, lon)
                pixels = encode_heights(values * inside, encoding) if encoding else np.where(inside[..., None], values, 255)
                tiles[zoom, x % side, y] = picture_bytes(pixels, kind)
    return tiles


def write_folder(path, tiles, ending="png", upwards=False):
    for (zoom, x, y), data in tiles.items():
        file = Path(path, str(zoom), str(x), f"{2**zoom - 1 - y if upwards else y}.{ending}")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
    return f"{path}/{{z}}/{{x}}/{{{'-y' if upwards else 'y'}}}.{ending}"


def metadata(tiles, bounds=BOUNDS, **more):
    return {"minzoom": min(tiles)[0], "maxzoom": max(tiles)[0], "bounds": list(bounds), **more}


def write_tilejson(path, tiles, ending="png", **more):
    """With its tiles in a folder beside it."""
    write_folder(Path(path).with_suffix(""), tiles, ending, more.get("scheme") == "tms")
    address = f"{Path(path).stem}/{{z}}/{{x}}/{{y}}.{ending}"
    Path(path).write_text(json.dumps({"tilejson": "3.0.0", "tiles": [address], **metadata(tiles, **more)}))
    return path


def write_mbtiles(path, tiles, **more):
    database = sqlite3.connect(path)
    database.executescript("create table metadata (name, value); "
                           "create table tiles (zoom_level, tile_column, tile_row, tile_data);")
    database.executemany("insert into metadata values (?, ?)",
                         [(k, ",".join(map(str, v)) if k == "bounds" else str(v)) for k, v in metadata(tiles, **more).items()])
    database.executemany("insert into tiles values (?, ?, ?, ?)", [(z, x, 2**z - 1 - y, d) for (z, x, y), d in tiles.items()])
    database.commit()
    database.close()
    return path


def hilbert_id(zoom, x, y):
    place = (4**zoom - 1) // 3
    for bit in reversed(range(zoom)):
        right, down = x >> bit & 1, y >> bit & 1
        place += 4**bit * (3 * right ^ down)
        if not down:
            x, y = (~y, ~x) if right else (y, x)
    return place


def varints(numbers):
    out = bytearray()
    for number in numbers:
        while number > 127:
            out.append(number & 127 | 128)
            number >>= 7
        out.append(number)
    return bytes(out)


def pm_directory(entries):
    """Each is (tile id, run, offset, size)."""
    ids, runs, offsets, sizes = zip(*entries)
    steps = [b - a for a, b in zip((0,) + ids, ids)]
    return gzip.compress(varints([len(entries), *steps, *runs, *sizes, *(offset + 1 for offset in offsets)]))


def write_pmtiles(path, tiles, leaf_size=4, tile_type=2, squeeze=False, bounds=BOUNDS, **more):
    entries, data = [], b""
    for key in sorted(tiles, key=lambda key: hilbert_id(*key)):
        tile = gzip.compress(tiles[key]) if squeeze else tiles[key]
        entries.append((hilbert_id(*key), 1, len(data), len(tile)))
        data += tile
    root, leaves = [], b""
    for first in range(0, len(entries), leaf_size):
        leaf = pm_directory(entries[first:first + leaf_size])
        root.append((entries[first][0], 0, len(leaves), len(leaf)))
        leaves += leaf
    # The padding keeps the leaves out of the first read.
    sections = [pm_directory(root), gzip.compress(json.dumps(more).encode()), bytes(20000), leaves, data]
    starts = np.cumsum([127] + [len(section) for section in sections]).tolist()
    places = [number for i in (0, 1, 3, 4) for number in (starts[i], len(sections[i]))]
    header = struct.pack("<7sB11Q6B4iB2i", b"PMTiles", 3, *places, *[len(tiles)] * 3, 1, 2, 2 if squeeze else 1, tile_type,
                         min(tiles)[0], max(tiles)[0], *(round(1e7 * edge) for edge in bounds), 0, 0, 0)
    Path(path).write_bytes(header + b"".join(sections))
    return path


class TileServer(http.server.ThreadingHTTPServer):
    """Serves a folder, and /search. `fault(path, headers)` returns None, a status, a body, or (status, headers, body).

    All connections share one link, with a latency in seconds and a rate in bits a second."""

    request_queue_size = 64

    def __init__(self, folder=".", fault=lambda path, headers: None, headers=None, places=None, latency=0, rate=math.inf,
                 port=0):
        super().__init__(("127.0.0.1", port), TileHandler)
        self.folder, self.fault, self.headers, self.places = Path(folder).resolve(), fault, headers or {}, places or {}
        self.latency, self.rate, self.link, self.log = latency, rate, threading.Lock(), []
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, request, address):
        """A client that has given up hangs up."""

    def take_log(self):
        """Each has the path, headers, status, port and time of a request."""
        log, self.log = self.log, []
        return log

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class TileHandler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def setup(self):
        time.sleep(self.server.latency)  # the handshake
        super().setup()

    def log_message(self, *_):
        pass

    def answer(self):
        address = urllib.parse.urlsplit(self.path)
        if address.path == "/search":
            place = self.server.places.get(urllib.parse.parse_qs(address.query)["q"][0])
            return 200, {}, json.dumps([place] if place else []).encode()
        file = self.server.folder / urllib.parse.unquote(address.path[1:])
        if not file.is_file():
            return 404, {}, b"not found"
        data, headers = file.read_bytes(), dict(self.server.headers)
        if headers.get("ETag"):
            headers["ETag"] = f'"{hash(data)}"'
            if self.headers["If-None-Match"] == headers["ETag"]:
                return 304, headers, b""
        if not self.headers["Range"]:
            return 200, headers, data
        first, last = map(int, self.headers["Range"][6:].split("-"))
        part = data[first:last + 1]
        return 206, {**headers, "Content-Range": f"bytes {first}-{first + len(part) - 1}/{len(data)}"}, part

    def do_GET(self):
        entry = {"path": self.path, "headers": self.headers, "port": self.client_address[1], "time": time.monotonic()}
        self.server.log.append(entry)
        time.sleep(self.server.latency)
        fault = self.server.fault(self.path, self.headers)
        status, headers, body = (self.answer() if fault is None else (fault, {}, b"") if isinstance(fault, int)
                                 else (200, {}, fault) if isinstance(fault, bytes) else fault)
        entry["status"] = status
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        for first in range(0, len(body), 16384):
            part = body[first:first + 16384]
            with self.server.link:
                time.sleep(8 * len(part) / self.server.rate)
            self.wfile.write(part)
