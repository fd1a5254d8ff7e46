// Where a film's frames go: a video, a folder of PNGs or standard output. Other threads write them
// while the next are drawn.
#pragma once

#include "export/video.h"

typedef struct FrameWriter FrameWriter;

// `path` is a video if the format has a type, and else a folder or "-". NULL on failure.
FrameWriter *frame_writer_open(const char *path, const VideoFormat *format, bool part,
                               Error *error);
// Room for a frame, as soon as there is some. NULL if an earlier one could not be written.
uint8_t *frame_writer_take(FrameWriter *writer, Error *error);
// Writes the frame that was last taken.
void frame_writer_give(FrameWriter *writer, int64_t number);
// Frees it. Without `keep`, a video is thrown away and the error left as it is.
bool frame_writer_close(FrameWriter *writer, bool keep, Error *error);

// Of a frame in a folder. The caller frees it.
char *frame_path(const char *folder, int64_t number);
