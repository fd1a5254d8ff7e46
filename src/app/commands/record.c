// `record`: a flight as settled frames, with no display.
#include "app/footage/footage.h"

static const Option record_options[] = {FOOTAGE_OPTIONS, {0}};

static bool record(Session *session, char *const *arguments, Error *error)
{
    FootageOptions options;
    if (!footage_parse(session, &record_command, record_options, &options, arguments, error))
        return false;
    if (!options.output || !(session->options.flight || session->options.follow))
        return FAIL_USAGE(error,
                          "record needs --flight FILE or --follow, and -o OUT.mp4, -o DIR or "
                          "-o - for a pipe");
    if (!footage_check(&options, error) || !still_start(session, options.supersample, error))
        return false;
    const Flight *flight = &session->setup.flight;
    const double duration_s = flight->items[flight->count - 1].time_s - session->setup.start_s;
    return footage_make(session, &options, (int64_t)(duration_s * options.fps + 1e-6) + 1, false,
                        error);
}

static bool run_record(char *const *arguments, Error *error)
{
    return session_run(record, arguments, error);
}

const Command record_command = {"record", "TERRAIN --flight FILE -o OUT.mp4|DIR|-",
                                "Draws a flight as settled frames. Needs no display.",
                                "demo --flight flight.csv --fps 25 -o flight.mp4", run_record};
