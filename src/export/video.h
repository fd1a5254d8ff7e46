// Video files, made by ffmpeg from RGB frames. No shell is involved. The file appears whole or not
// at all, and until then nothing with a name is on the disk.
#pragma once

#include "base/files.h"

typedef enum { VIDEO_NONE, VIDEO_MP4, VIDEO_WEBM, VIDEO_GIF } VideoType;

typedef struct {
    VideoType type;
    int32_t width, height;
    double fps;
} VideoFormat;

typedef struct Video Video;

VideoType video_type_of(const char *path);
// Whether ffmpeg is there and can write the type; quick. The error says how to get it.
bool video_check(VideoType type, Error *error);

// A `part` is only for video_join to read. NULL on failure.
Video *video_open(const char *path, const VideoFormat *format, bool part, Error *error);
// Waits while ffmpeg is behind. SIGPIPE must be ignored or blocked.
bool video_add_frame(Video *video, const uint8_t *rgb, Error *error);
// Both free it. NULL may be discarded.
bool video_finish(Video *video, Error *error);
void video_discard(Video *video);

// Parts of one format, with so many frames each, end to end. MP4 and WebM are not encoded again.
bool video_join(const char *path, const VideoFormat *format, const Paths *parts,
                const int64_t *frames, Error *error);
