#include "app/viewer/place_prompt.h"

#include "base/background_task.h"
#include "base/utf8.h"

struct PlaceSearch {
    BackgroundTask task;
    char *text;
    TerrainRequest request;
    ImportWatch watch;
    const Source *source;
    double exaggeration;
    // The task's, until it is done:
    Place place;
    Pose pose;
    bool found;
    Error error;
};

static void run_search(void *context)
{
    PlaceSearch *search = context;
    search->found = place_find(search->text, &search->request, &search->place, &search->error) &&
                    look_at_pose(search->source, place_target(&search->place), search->exaggeration,
                                 &search->pose, &search->error);
}

static void start_search(Viewer *viewer)
{
    const Session *session = viewer->session;
    prompt_cancel(viewer);
    PlaceSearch *search = viewer->prompt.search = NEW(PlaceSearch, 1);
    *search = (PlaceSearch){.text = text_format("%s", viewer->prompt.text),
                            .request = session->options.terrain,
                            .source = engine_source(session->engine),
                            .exaggeration = session->setup.settings.exaggeration};
    search->request.watch = &search->watch;
    viewer_say(viewer, "looking for %s", search->text);
    viewer->hud.message_until_s = INFINITY;
    background_task_start(&search->task, run_search, search, glfwPostEmptyEvent);
}

static void end_search(Viewer *viewer)
{
    PlaceSearch *search = viewer->prompt.search;
    background_task_join(&search->task);
    free(search->text);
    free(search);
    viewer->prompt.search = NULL;
}

void prompt_open(Viewer *viewer)
{
    viewer->prompt.is_open = true;
    viewer->prompt.text[0] = '\0';
    viewer->hud.message[0] = '\0';
    viewer->hud.help = false;
}

// Whole or not at all.
static void append(Viewer *viewer, const char *more, size_t length)
{
    char *text = viewer->prompt.text;
    const size_t used = strlen(text);
    if (used + length >= sizeof viewer->prompt.text)
        return;
    for (size_t i = 0; i < length; i++)
        text[used + i] = (char)((unsigned char)more[i] < ' ' ? ' ' : more[i]);
    text[used + length] = '\0';
    viewer->stale = true;
}

void prompt_take_character(Viewer *viewer, uint32_t character)
{
    char bytes[4];
    append(viewer, bytes, utf8_encode(character, bytes));
}

void prompt_take_key(Viewer *viewer, int key, int modifiers)
{
    char *text = viewer->prompt.text;
    if (key == GLFW_KEY_BACKSPACE) {
        size_t length = strlen(text);
        while (length > 0 && (text[--length] & 0xc0) == 0x80)
            continue;
        text[length] = '\0';
    }
    const bool pastes = (key == GLFW_KEY_V && (modifiers & GLFW_MOD_CONTROL)) ||
                        (key == GLFW_KEY_INSERT && (modifiers & GLFW_MOD_SHIFT));
    const char *pasted = pastes ? glfwGetClipboardString(viewer->display.window) : NULL;
    if (pasted)
        append(viewer, pasted, strlen(pasted));
    const bool enters = key == GLFW_KEY_ENTER || key == GLFW_KEY_KP_ENTER;
    if (enters && text[strspn(text, " ")])
        start_search(viewer);
    viewer->prompt.is_open = !enters && key != GLFW_KEY_ESCAPE;
    viewer->stale = true;
}

void prompt_collect(Viewer *viewer)
{
    const PlaceSearch *search = viewer->prompt.search;
    if (!search || !search->task.done)
        return;
    if (!search->found) {
        viewer_complain(viewer, &search->error);
    } else {
        const Place *place = &search->place;
        const Flyover flyover = viewer_flyover(viewer);
        viewer->playing = false;
        control_glide(&viewer->control, &flyover, search->pose);
        if (place->credit[0])
            viewer_say(viewer, "%s\n%s", place->name, place->credit);
        else
            viewer_say(viewer, "%.5f, %.5f", place->place.lat_deg, place->place.lon_deg);
        viewer->hud.message_until_s += viewer->control.route.duration_s;
    }
    end_search(viewer);
}

void prompt_cancel(Viewer *viewer)
{
    PlaceSearch *search = viewer->prompt.search;
    if (!search)
        return;
    const Source *source = search->source;
    search->watch.cancelled = true;
    source->methods->abandon(source, true);
    end_search(viewer);
    source->methods->abandon(source, false);
    viewer->hud.message[0] = '\0';
}
