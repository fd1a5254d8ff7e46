// `film`: tracks replayed over their terrain, from the opening view to the totals.
#include "app/footage/footage.h"
#include "locate/tile_location.h"

// At the usual size and pace, a GIF of one minute would take most of a gigabyte.
enum { GIF_WIDTH = 480, GIF_HEIGHT = 270, GIF_FPS = 10 };

typedef struct {
    FootageOptions footage;
    const char *terrain, *title, *flight_path;
    bool no_stats, no_title;
} Request;

static const Option film_options[] = {
    FOOTAGE_OPTIONS,
    {"--terrain", OPTION_TEXT, offsetof(Request, terrain), "TERRAIN",
     "what the tracks are on (world)", 0, 0},
    {"--title", OPTION_TEXT, offsetof(Request, title), "TEXT", "the title (the first track's name)",
     0, 0},
    {"--no-title", OPTION_FLAG, offsetof(Request, no_title), NULL, "leave the title out", 0, 0},
    {"--no-stats", OPTION_FLAG, offsetof(Request, no_stats), NULL,
     "leave out the readings and the profile", 0, 0},
    {"--save-flight", OPTION_TEXT, offsetof(Request, flight_path), "FILE.csv",
     "also write the camera's path, as --flight reads it", 0, 0},
    {0},
};

static bool is_given(char *const *arguments, const char *option)
{
    for (; *arguments && strcmp(*arguments, "--") != 0; arguments++)
        if (strcspn(*arguments, "=") == strlen(option) &&
            strncmp(*arguments, option, strlen(option)) == 0)
            return true;
    return false;
}

static void shrink_for_gif(Session *session, FootageOptions *footage, char *const *arguments)
{
    if (!is_given(arguments, "--size")) {
        session->setup.lens.width = session->options.size[0] = GIF_WIDTH;
        session->setup.lens.height = session->options.size[1] = GIF_HEIGHT;
    }
    if (!is_given(arguments, "--fps"))
        footage->fps = GIF_FPS;
}

static bool film(Session *session, char *const *arguments, Error *error)
{
    Request request = {.terrain = implied_world};
    session->options.replays = REPLAY_FILM;
    if (!footage_parse(session, &film_command, film_options, &request.footage, arguments, error))
        return false;
    if (!request.footage.output)
        return FAIL_USAGE(error,
                          "film needs -o OUT.mp4, or .webm, .gif, a folder, or - for a pipe");
    if (video_type_of(request.footage.output) == VIDEO_GIF)
        shrink_for_gif(session, &request.footage, arguments);
    session->options.terrain.name = request.terrain;
    if (!footage_check(&request.footage, error) || !session_read_additions(session, error))
        return false;
    ViewSetup *setup = &session->setup;
    Tracks *tracks = setup->tracks;
    tracks->show.stats = !request.no_stats;
    tracks->show.title = request.no_title ? NULL
                         : request.title  ? request.title
                                          : tracks->logs.items->name;
    if (!still_start(session, request.footage.supersample, error))
        return false;
    // With a camera of the user's, the tracks play for as long as its flight lasts, or as usual.
    const Flight still = {&(Waypoint){0, setup->pose}, 1, 1},
                 *flight = setup->flight.count ? &setup->flight : &still;
    if (tracks->timeline.duration_s == 0)
        tracks->timeline =
            timeline_make(&tracks->replay,
                          session->options.duration_s > 0 ? session->options.duration_s
                                                          : flight->items[flight->count - 1].time_s,
                          true);
    const int64_t frames =
        llround((tracks->timeline.duration_s - setup->start_s) * request.footage.fps);
    return (!request.flight_path || request.footage.share.number > 1 ||
            flight_write(request.flight_path, flight, error)) &&
           footage_make(session, &request.footage, frames > 1 ? frames : 1, true, error);
}

static bool run_film(char *const *arguments, Error *error)
{
    return session_run(film, arguments, error);
}

const Command film_command = {"film", "TRACK... [--terrain TERRAIN] -o OUT.mp4",
                              "Makes a flyover of a run, ride, walk or flight. Needs no display.",
                              "hike.gpx --title \"Lac Blanc\" -o hike.mp4", run_film};
