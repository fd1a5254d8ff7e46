#include "overlay/track_line.h"

#include "overlay/line_tree.h"

// In the page's units.
#define WIDTH 3.6
#define MARKER_RADIUS 7.0
// Behind a marker in the air, the curtain fades over this share of the replay.
#define CURTAIN_SHARE 0.05
#define CURTAIN_OPACITY 0.34
#define WHOLE_CURTAIN_OPACITY 0.13

#define CASING_INK 0xffffffffU
#define SHADOW_INK 0x10151cffU

typedef struct {
    LineTree tree, shadow; // the second only under a flight
    double *altitudes_m;
    Strokes ahead, behind;
} Line;

typedef struct {
    Overlay overlay;
    const ReplayShow *show;
    Line *lines;
} TrackLine;

typedef struct {
    const ReplayShow *show;
    Drape drape;
    Shapes *shapes;
    double width;
} Canvas;

static void lay(const Route *route, const LineTree *tree, double from, double to, Drape *drape,
                Strokes *strokes)
{
    strokes_clear(strokes);
    for (size_t i = 0; i < route->pieces.count; i++)
        line_tree_lay(tree, route->pieces.items[i].first, route->pieces.items[i].last, from, to,
                      drape, strokes);
}

// Between the line and the ground. It fades out from place `to` back to place `from`.
static void draw_curtain(Canvas *canvas, const Strokes *strokes, Ink ink, double from, double to)
{
    const Vec3 *tops = strokes->points.items, *feet = strokes->feet.items;
    for (size_t run = 0, first = 0; run < strokes->ends.count; first = strokes->ends.items[run++]) {
        for (size_t i = first; i + 1 < strokes->ends.items[run]; i++) {
            const double recent =
                to > from ? clamp((strokes->places.items[i] - from) / (to - from), 0, 1) : 0;
            const double opacity = fmax(CURTAIN_OPACITY * recent * canvas->show->markers,
                                        WHOLE_CURTAIN_OPACITY * canvas->show->whole);
            if (opacity > 0.004 && feet[i].z > 0 && feet[i + 1].z > 0)
                shapes_gradient(canvas->shapes,
                                (Vec3[]){tops[i], tops[i + 1], feet[i], feet[i + 1]},
                                ink_faded(ink, opacity), ink_faded(ink, 0.25 * opacity));
        }
    }
}

static void draw_under(Canvas *canvas, size_t player, Line *line)
{
    const ReplayShow *show = canvas->show;
    const Route *route = &show->replay->players.items[player].route;
    const double place = replay_place(show->replay, player, show->progress),
                 end = (double)route->count;
    for (int32_t ahead = 0; ahead < 2 && route->airborne; ahead++) {
        const double opacity = ahead ? show->whole : 1;
        lay(route, &line->shadow, ahead ? place : 0, ahead && opacity > 0 ? end : place,
            &canvas->drape, &line->ahead);
        strokes_draw(&line->ahead, canvas->shapes, 0.7 * canvas->width,
                     ink_faded(SHADOW_INK, 0.3 * opacity));
    }
    lay(route, &line->tree, 0, place, &canvas->drape, &line->behind);
    // The way ahead of a flight would be a tangle in front of the camera.
    lay(route, &line->tree, place, route->airborne && show->whole == 0 ? place : end,
        &canvas->drape, &line->ahead);
    if (route->airborne) {
        draw_curtain(canvas, &line->ahead, player_ink(player), 0, 0);
        draw_curtain(canvas, &line->behind, player_ink(player),
                     replay_place(show->replay, player, fmax(show->progress - CURTAIN_SHARE, 0)),
                     place);
    } else {
        strokes_draw(&line->ahead, canvas->shapes, 0.95 * canvas->width,
                     ink_faded(SHADOW_INK, 0.3 * (1 - show->whole)));
        strokes_draw(&line->ahead, canvas->shapes, 0.45 * canvas->width,
                     ink_faded(CASING_INK, 0.9 * (1 - show->whole)));
    }
}

static void draw_trail(Canvas *canvas, size_t player, const Line *line)
{
    const ReplayShow *show = canvas->show;
    const bool airborne = show->replay->players.items[player].route.airborne;
    // Coils in a thermal stay apart if they are thin, and edged in a darker colour.
    const double width = airborne ? 0.72 * canvas->width : canvas->width;
    const Ink ink = player_ink(player),
              casing = airborne ? (ink >> 1 & 0x7f7f7f00U) | 0xc0 : CASING_INK;
    for (int32_t core = 0; core < 2; core++) {
        strokes_draw(&line->ahead, canvas->shapes, core ? width : 1.55 * width,
                     ink_faded(core ? ink : casing, show->whole));
        strokes_draw(&line->behind, canvas->shapes, core ? width : 1.55 * width,
                     core ? ink : casing);
    }
}

static void draw_marker(Canvas *canvas, size_t player)
{
    const ReplayShow *show = canvas->show;
    const Route *route = &show->replay->players.items[player].route;
    const double place = replay_place(show->replay, player, show->progress),
                 radius = canvas->width * MARKER_RADIUS / WIDTH;
    const Peg peg = drape_peg(&canvas->drape, route_site(route, &canvas->drape.locator, place));
    const double altitude_m = route->airborne
                                  ? fmax(route_reading(route, place).altitude_m, peg.height_m)
                              : peg.grounded ? peg.height_m
                                             : route_reading(route, place).altitude_m;
    const Vec3 foot = drape_project(&canvas->drape, peg.position);
    Vec3 seen = drape_project(&canvas->drape, drape_position(&canvas->drape, peg.site, altitude_m));
    if (seen.z <= 0)
        return;
    if (route->airborne && foot.z > 0 && peg.grounded) {
        shapes_line(canvas->shapes, seen, foot, 0.35 * canvas->width,
                    ink_faded(CASING_INK, 0.8 * show->markers));
        shapes_disc(canvas->shapes, foot, 0.5 * radius, ink_faded(SHADOW_INK, 0.5 * show->markers));
    }
    seen.z = 0;
    shapes_disc(canvas->shapes, seen, 2.1 * radius,
                ink_faded(player_ink(player), 0.25 * show->markers));
    shapes_disc(canvas->shapes, seen, 1.45 * radius, ink_faded(SHADOW_INK, 0.25 * show->markers));
    shapes_disc(canvas->shapes, seen, 1.3 * radius, ink_faded(CASING_INK, show->markers));
    shapes_disc(canvas->shapes, seen, 0.88 * radius, ink_faded(player_ink(player), show->markers));
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    TrackLine *track = (TrackLine *)overlay;
    Canvas canvas = {track->show, drape_for(view, list), &list->shapes,
                     page_length(view->page, WIDTH, 2)};
    // The first is drawn last, on top.
    const size_t count = view->frame->ground.to ? track->show->replay->players.count : 0;
    for (size_t player = count; player-- > 0;)
        draw_under(&canvas, player, &track->lines[player]);
    for (size_t player = count; player-- > 0;)
        draw_trail(&canvas, player, &track->lines[player]);
    for (size_t player = count; player-- > 0 && track->show->markers > 0;)
        draw_marker(&canvas, player);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    TrackLine *track = (TrackLine *)overlay;
    for (size_t i = 0; i < track->show->replay->players.count; i++) {
        Line *line = &track->lines[i];
        free(line->tree.spans);
        free(line->shadow.spans);
        free(line->altitudes_m);
        strokes_free(&line->ahead);
        strokes_free(&line->behind);
    }
    free(track->lines);
    free(track);
}

static LineTree build_tree(const Route *route, const double *altitudes_m, Body body)
{
    const LineTree tree = {route->sites, altitudes_m, NEW(LineSpan, route->count)};
    for (size_t i = 0; i < route->pieces.count; i++)
        line_tree_build(&tree, body, route->pieces.items[i].first, route->pieces.items[i].last);
    return tree;
}

Overlay *track_line_create(const ReplayShow *show)
{
    const Replay *replay = show->replay;
    TrackLine *track = NEW(TrackLine, 1);
    *track = (TrackLine){{.rank = RANK_TRACKS, .draw = draw, .destroy = destroy},
                         show,
                         NEW_ZEROED(Line, replay->players.count)};
    for (size_t player = 0; player < replay->players.count; player++) {
        const Route *route = &replay->players.items[player].route;
        Line *line = &track->lines[player];
        if (route->airborne) {
            line->altitudes_m = NEW(double, route->count);
            for (size_t i = 0; i < route->count; i++)
                line->altitudes_m[i] = route->readings[i].altitude_m;
            line->shadow = build_tree(route, NULL, replay->relief.grid->body);
        }
        line->tree = build_tree(route, line->altitudes_m, replay->relief.grid->body);
    }
    return &track->overlay;
}
