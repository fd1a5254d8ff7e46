#include "app/viewer/capture.h"

#include <errno.h>
#include <string.h>

#include "base/files.h"
#include "export/image.h"
#include "geo/flight.h"

#define ROW_INTERVAL_S 0.1
// Times are written to the millisecond, and must rise.
#define CLOSEST_ROWS_S 0.002

void pose_print(const Pose *pose, FILE *stream)
{
    fprintf(stream, "%.9f,%.9f,%.3f,%.3f,%.3f\n", pose->place.lat_deg, pose->place.lon_deg,
            pose->altitude_m, pose->heading_deg, pose->pitch_deg);
    fflush(stream);
}

static void find_free_name(const char *extension, char name[CAPTURE_NAME_SIZE])
{
    int32_t number = 1;
    do
        snprintf(name, CAPTURE_NAME_SIZE, "terrawave-%03d.%s", number++, extension);
    while (file_exists(name));
}

bool capture_screenshot(const Session *session, char name[CAPTURE_NAME_SIZE], Error *error)
{
    find_free_name("png", name);
    uint8_t *rgb = session_read_picture(session);
    const bool ok = image_write_png(name, rgb, session->setup.lens.width,
                                    session->setup.lens.height, false, error);
    free(rgb);
    return ok;
}

static void write_row(Recorder *recorder, Pose pose, double now_s)
{
    if (now_s < recorder->written_s + CLOSEST_ROWS_S)
        return;
    fprintf(recorder->stream, "%.3f,", now_s - recorder->start_s);
    pose_print(&pose, recorder->stream);
    recorder->written_s = now_s;
}

bool recorder_start(Recorder *recorder, Pose pose, double now_s, Error *error)
{
    *recorder = (Recorder){.start_s = now_s, .written_s = -INFINITY, .seen_s = now_s, .seen = pose};
    find_free_name("csv", recorder->name);
    if (!(recorder->stream = fopen(recorder->name, "wxe")))
        return FAIL(error, "cannot write %s: %s", recorder->name, strerror(errno));
    fputs(FLIGHT_HEADER "\n", recorder->stream);
    write_row(recorder, pose, now_s);
    return true;
}

void recorder_note(Recorder *recorder, Pose pose, double now_s, bool rested)
{
    if (!recorder->stream)
        return;
    if (rested && now_s > recorder->seen_s + ROW_INTERVAL_S) {
        write_row(recorder, recorder->seen, recorder->seen_s);
        write_row(recorder, recorder->seen, now_s - ROW_INTERVAL_S / 4);
    }
    if (now_s >= recorder->written_s + ROW_INTERVAL_S)
        write_row(recorder, pose, now_s);
    recorder->seen = pose;
    recorder->seen_s = now_s;
}

bool recorder_stop(Recorder *recorder, Pose pose, double now_s, Error *error)
{
    recorder_note(recorder, pose, now_s, true);
    write_row(recorder, pose, now_s);
    const bool failed = ferror(recorder->stream), closed = fclose(recorder->stream) == 0;
    recorder->stream = NULL;
    return (closed && !failed) ||
           FAIL(error, "cannot write all of %s; is the disk full?", recorder->name);
}
