#include "app/view_report.h"

#include "engine/window_report.h"
#include "overlay/credit.h"

static json_t *describe_window(const WindowReport *window)
{
    json_t *levels = json_array();
    for (int32_t i = 0; i < 9; i++)
        json_array_append_new(levels, json_integer(window->wanted[i]));
    return json_pack("{so so s[oo]}", "tile_m", report_number(window->tile_m, 3), "levels", levels,
                     "eye", report_number(window->eye[0], 4), report_number(window->eye[1], 4));
}

static json_t *list_credits(const Engine *engine)
{
    json_t *credits = json_array();
    char *text =
        credits_join(engine_info(engine)->credit, overlay_stack_credit(engine_overlays(engine)));
    for (char *rest = text, *next; rest && *rest; rest = next) {
        if ((next = strstr(rest, CREDIT_SEPARATOR))) {
            *next = '\0';
            next += strlen(CREDIT_SEPARATOR);
        }
        json_array_append_new(credits, report_text(rest));
    }
    free(text);
    return credits;
}

static json_t *list_labels(const Session *session)
{
    const Sightings *drawn = labels_drawn(session->labels);
    const double density = overlay_stack_page(engine_overlays(session->engine))->density;
    json_t *labels = json_array();
    for (size_t i = 0; i < drawn->count; i++) {
        const Sighting *sighting = &drawn->items[i];
        char *text = text_format("%s", sighting->label->text);
        for (char *end = text; (end = strchr(end, '\n'));)
            *end = ' ';
        json_array_append_new(labels, json_pack("{so so so}", "text", report_text(text), "x",
                                                report_number(sighting->seen.x / density, 2), "y",
                                                report_number(sighting->seen.y / density, 2)));
        free(text);
    }
    return labels;
}

json_t *view_report(const Session *session)
{
    const Engine *engine = session->engine;
    const Pose *pose = &engine_camera(engine)->pose;
    const double *sun_deg = session->setup.settings.sun_deg;
    json_t *windows = json_array();
    for (int32_t i = 0; i < engine_window_count(engine); i++) {
        const WindowReport window = engine_window(engine, i);
        json_array_append_new(windows, describe_window(&window));
    }
    return json_pack("{s[ooooo] so so so s[oo]}", "camera", report_number(pose->place.lat_deg, 9),
                     report_number(pose->place.lon_deg, 9), report_number(pose->altitude_m, 3),
                     report_number(pose->heading_deg, 3), report_number(pose->pitch_deg, 3),
                     "credits", list_credits(engine), "windows", windows, "labels",
                     list_labels(session), "sun", report_number(sun_deg[0], 3),
                     report_number(sun_deg[1], 3));
}
