"""Track files, and videos read back."""
import datetime

from support import *

START = datetime.datetime(2024, 6, 30, 23, 55, tzinfo=datetime.timezone.utc)  # a log from here runs past midnight
ORANGE, BLUE = (255, 74, 31), (31, 168, 255)


def stamp(seconds):
    return (START + datetime.timedelta(seconds=float(seconds))).strftime("%Y-%m-%dT%H:%M:%SZ")


def places(east, north):
    """Rows of latitude and longitude, from UTM."""
    points = osr.CoordinateTransformation(reference(UTM), reference("EPSG:4326")).TransformPoints(np.c_[east, north])
    return np.array(points)[:, 1::-1]


def write_gpx(path, points, heights=None, times=None, name="Walk", waypoints=(), breaks=()):
    """A height or time of NaN is left out."""
    rows = []
    for i, (lat, lon) in enumerate(points):
        ele = "" if heights is None or np.isnan(heights[i]) else f"<ele>{heights[i]:.1f}</ele>"
        time = "" if times is None or np.isnan(times[i]) else f"<time>{stamp(times[i])}</time>"
        rows.append("</trkseg><trkseg>" * (i in breaks) + f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}">{ele}{time}</trkpt>\n')
    marks = "".join(f'<wpt lat="{lat}" lon="{lon}"><name>{text}</name></wpt>' for lat, lon, text in waypoints)
    Path(path).write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1">{marks}<trk><name>{name}</name><trkseg>\n'
                          + "".join(rows) + "</trkseg></trk></gpx>\n")
    return path


def has_colour(pixels, colour, within=14):
    return (np.abs(pixels - np.array(colour)) < within).all(-1)


def probe(path):
    command = ["ffprobe", "-v", "error", "-count_frames", "-show_streams", "-of", "json", f"file:{path}"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["streams"][0]


def decode(path):
    stream = probe(path)
    command = ["ffmpeg", "-v", "error", "-i", f"file:{path}", "-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    data = subprocess.run(command, check=True, capture_output=True).stdout
    return np.frombuffer(data, np.uint8).reshape(-1, stream["height"], stream["width"], 3).astype(int)


def frame_times(path):
    command = ["ffprobe", "-v", "error", "-show_entries", "frame=pts_time", "-of", "json", f"file:{path}"]
    return [float(frame["pts_time"]) for frame in json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["frames"]]
