#include "app/viewer/actions.h"

#include "app/viewer/additions.h"
#include "app/viewer/place_prompt.h"
#include "app/viewer/playback.h"
#include "base/files.h"
#include "locate/locate.h"

#define EXAGGERATION_STEP 1.25

static void toggle(Viewer *viewer, bool *setting, const char *name)
{
    *setting = !*setting;
    viewer_say(viewer, "%s %s", name, *setting ? "on" : "off");
}

static void exaggerate(Viewer *viewer, double by)
{
    double *exaggeration = &viewer->session->setup.settings.exaggeration;
    *exaggeration = clamp(*exaggeration * by, 0.01, 1000);
    viewer_say(viewer, "--exaggerate %.3g", *exaggeration);
}

static void move_sun(Viewer *viewer, double azimuth_deg, double elevation_deg)
{
    double *sun_deg = viewer->session->setup.settings.sun_deg;
    viewer->session->setup.daylight.dated = false;
    sun_deg[0] = fmod(sun_deg[0] + azimuth_deg + 360, 360);
    sun_deg[1] = clamp(sun_deg[1] + elevation_deg, 0, 90);
    viewer_say(viewer, "--sun %.0f,%.0f", sun_deg[0], sun_deg[1]);
}

static void next_stitching(Viewer *viewer, uint32_t methods, uint32_t profiles)
{
    Stitching *stitching = &viewer->session->setup.settings.stitching;
    stitching->method = (Method)((stitching->method + methods) % METHOD_COUNT);
    stitching->profile = (Profile)((stitching->profile + profiles) % PROFILE_COUNT);
    viewer_say(viewer, "--method %s --profile %s", method_name(stitching->method),
               profile_name(stitching->profile));
}

static void toggle_recording(Viewer *viewer)
{
    Recorder *recorder = &viewer->recorder;
    const bool starting = !recorder->stream;
    Error error;
    if ((starting ? recorder_start : recorder_stop)(recorder, viewer->control.pose, clock_now_s(),
                                                    &error))
        viewer_say(viewer, starting ? "recording to %s; R stops" : "saved %s", recorder->name);
    else
        viewer_complain(viewer, &error);
}

static bool change_settings(Viewer *viewer, uint32_t letter)
{
    ViewSettings *settings = &viewer->session->setup.settings;
    const struct {
        uint32_t letter;
        bool *setting;
        const char *name;
    } switches[] = {{'b', &settings->shadows, "cast shadows"},
                    {'f', &viewer->session->setup.style.wireframe, "wireframe"},
                    {'g', &settings->magnifier, "magnifier"},
                    {'h', &settings->force_levels, "forced H/M/L levels"},
                    {'i', &settings->by_importance, "texture importance"},
                    {'k', &settings->show_classes, "class tint"},
                    {'l', &settings->show_levels, "level tint"},
                    {'o', &settings->occlusion, "occlusion"},
                    {'u', &settings->unlit, "unlit"},
                    {'v', &settings->wavelet_criterion, "wavelet criterion"}};
    if (letter == 'g') {
        settings->focus = (Focus){0};
        viewer->cursor_moved = true;
    }
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        if (switches[i].letter == letter) {
            toggle(viewer, switches[i].setting, switches[i].name);
            if (letter == 'i' || letter == 'k')
                session_check_classes(viewer->session);
            return true;
        }
    }
    if (letter == 'm' || letter == 't')
        next_stitching(viewer, letter == 'm', letter == 't');
    else if (letter == '[' || letter == ']')
        exaggerate(viewer, letter == ']' ? EXAGGERATION_STEP : 1 / EXAGGERATION_STEP);
    else if (letter == ',' || letter == '.')
        move_sun(viewer, letter == '.' ? 15 : -15, 0);
    else if (letter == '<' || letter == '>')
        move_sun(viewer, 0, letter == '>' ? 5 : -5);
    else
        return false;
    return true;
}

void action_for_character(Viewer *viewer, uint32_t character)
{
    Session *session = viewer->session;
    const uint32_t letter =
        character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character;
    switch (letter) {
    case 'c':
        fputs("--camera ", stdout);
        pose_print(&viewer->control.pose, stdout);
        viewer_say(viewer, "printed this view as --camera");
        break;
    case 'p':
        viewer->wants_screenshot = true;
        break;
    case 'r':
        toggle_recording(viewer);
        break;
    case 'x':
        viewer->measured = 0;
        viewer->measuring = !viewer->measuring;
        viewer_say(viewer,
                   viewer->measuring ? "click two points to measure; X stops" : "measuring off");
        break;
    case 'z':
        engine_freeze(session->engine, !engine_is_frozen(session->engine));
        viewer_say(viewer, "frozen view %s", engine_is_frozen(session->engine) ? "on" : "off");
        break;
    case ' ':
        playback_toggle(viewer);
        break;
    case '/':
        prompt_open(viewer);
        break;
    case '?':
        viewer->hud.help = !viewer->hud.help;
        break;
    default:
        if (!change_settings(viewer, letter))
            return;
    }
    viewer->stale = true;
}

void action_measure_to(Viewer *viewer, Spot spot)
{
    viewer->measured %= 2;
    viewer->ends[viewer->measured++] = spot;
    viewer->stale = true;
    if (viewer->measured < 2)
        return;
    const Grid *grid = &engine_info(viewer->session->engine)->grid;
    const Spot *ends = viewer->ends;
    const double level_m = body_distance_m(grid->body, grid_up(grid, ends[0].point),
                                           grid_up(grid, ends[1].point)),
                 rise_m = ends[1].height_m - ends[0].height_m;
    viewer_say(viewer, "distance %.1f m, rise %+.1f m, slope %.1f degrees", level_m, rise_m,
               degrees(atan2(rise_m, level_m)));
    viewer->hud.message_until_s = INFINITY;
    puts(viewer->hud.message);
    fflush(stdout);
}

// A CSV that is no flight may still be a track, places or heights.
static bool open_flight(Viewer *viewer, const char *path)
{
    Session *session = viewer->session;
    Flight flight = {0};
    Error error;
    if (!path_has_extension(path, ".csv") ||
        !flight_read(path, &engine_info(session->engine)->grid, &flight, &error)) {
        free(flight.items);
        return false;
    }
    free(session->setup.flight.items);
    session->setup.flight = flight;
    viewer->flight_s = flight.items[0].time_s;
    viewer->playing = viewer->has_flight = true;
    viewer_say(viewer, "Space pauses the flight");
    return true;
}

void action_open_files(Viewer *viewer, const char *const *paths, int32_t count)
{
    if (count < 1 || (count == 1 && open_flight(viewer, paths[0])) ||
        additions_start(viewer, paths, count))
        return;
    Error ignored;
    if (viewer->opener)
        engine_close(opener_finish(viewer->opener, true, &ignored));
    const bool takes_photo = !terrain_is_pack(viewer->name) && strcmp(viewer->name, "demo") != 0;
    viewer->opener =
        opener_start_dropped(paths, count, &viewer->session->options.terrain,
                             takes_photo ? viewer->name : NULL, &viewer->session->setup.streamer);
}
