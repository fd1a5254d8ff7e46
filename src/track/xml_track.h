// GPX, TCX and KML, through Expat. GDAL reads two of them, but drops the times of a KML track's
// points.
#pragma once

#include "track/track.h"

// Whether the text's first element is the root of one of them.
bool xml_track_begins(const char *text);
// The text is valid UTF-8, whatever it declares. Nothing that it refers to is opened.
bool xml_track_read(const char *text, Track *track, Error *error);
