#include "overlay/replay_title.h"

#include <time.h>

#include "overlay/figures.h"

enum { MOST_LISTED = 8 };
// In the page's units.
#define MARGIN 30.0
#define LARGE 46.0
#define SUBTITLE 21.0
#define SMALL 20.0
#define LISTED 15.0
// Earlier times count from the start of a log, or from a clock that was never set.
#define FIRST_DATE_S 7e8
#define LAST_DATE_S 5e9

#define SHADE_INK 0x0b1018ffU

typedef struct {
    Overlay overlay;
    const ReplayShow *show;
} ReplayTitle;

double replay_title_height(Lens lens)
{
    return (MARGIN + LARGE + 1.9 * SUBTITLE) * page_unit(lens);
}

// The day where the track starts, by the sun. Empty if it is not known.
static char *describe_day(const Route *route)
{
    static const char *const months[] = {"January",   "February", "March",    "April",
                                         "May",       "June",     "July",     "August",
                                         "September", "October",  "November", "December"};
    const double time_s = route->readings->time_s;
    struct tm day;
    if (!(time_s > FIRST_DATE_S && time_s < LAST_DATE_S) ||
        !gmtime_r(&(time_t){(time_t)(time_s + lat_lon_of(route->sites->up).lon_deg * 86400 / 360)},
                  &day))
        return text_format("%s", "");
    return text_format("%d %s %d", day.tm_mday, months[day.tm_mon], day.tm_year + 1900);
}

// Stages that follow each other add up. Of tracks that run together, they are the first's.
static char *describe_totals(const ReplayShow *show)
{
    double length_m = 0, climb_m = 0, duration_s = 0, highest_m = -INFINITY;
    for (size_t i = 0; i < show->replay->players.count; i++) {
        const Route *route = &show->replay->players.items[i].route;
        const RouteReading *last = &route->readings[route->count - 1];
        bool alone = true;
        for (size_t j = 0; j < i; j++) {
            const double reached = replay_progress(
                show->replay, j, (double)(show->replay->players.items[j].route.count - 1));
            alone = alone && (replay_progress(show->replay, i, 0) >= reached ||
                              replay_progress(show->replay, i, (double)(route->count - 1)) <=
                                  replay_progress(show->replay, j, 0));
        }
        if (!alone)
            continue;
        length_m += last->along_m;
        climb_m += last->climb_m;
        duration_s += last->time_s - route->readings->time_s;
        highest_m = fmax(highest_m, route->highest_m);
    }
    const Figure length = figure_of_distance(length_m, length_m, show->imperial),
                 climb = figure_of_height(climb_m, show->imperial),
                 top = figure_of_height(highest_m, show->imperial),
                 time =
                     isnan(duration_s) ? (Figure){"", ""} : figure_of_time(duration_s, duration_s);
    return text_format("%s %s  \u00b7  %s %s climb  \u00b7  top %s %s%s%s %s", length.number,
                       length.unit, climb.number, climb.unit, top.number, top.unit,
                       *time.unit ? "  \u00b7  " : "", time.number, time.unit);
}

static TextStyle style_of(double size, bool bold, double align, double opacity)
{
    return (TextStyle){size,
                       ink_faded(TEXT_INK, opacity),
                       bold,
                       .align = align,
                       .halo = 0.04 * size + 0.4,
                       .halo_ink = ink_faded(SHADE_INK, 0.22 * opacity * opacity)};
}

// White text must read against snow and sky.
static void draw_shade(const Page *page, Shapes *shapes, double depth, double opacity)
{
    enum { BANDS = 6 };
    for (int32_t i = 0; i < BANDS; i++) {
        const float from = (float)i / BANDS, to = (float)(i + 1) / BANDS;
        shapes_gradient(shapes,
                        (Vec3[]){{0, from * depth, 0},
                                 {page->width, from * depth, 0},
                                 {0, to * depth, 0},
                                 {page->width, to * depth, 0}},
                        ink_faded(SHADE_INK, opacity * (1 - smoothstep(0, 1, from))),
                        ink_faded(SHADE_INK, opacity * (1 - smoothstep(0, 1, to))));
    }
}

// Smaller if that makes it fit in one line, and else in two. Returns the last baseline.
static double draw_fitted(Page *page, Shapes *shapes, double top, const char *text, TextStyle style,
                          double opacity)
{
    const double margin = MARGIN * page->unit, room = page->width - 2 * margin;
    const double scale =
        clamp(0.99 * room / fmax(text_width(page->typesetter, text, &style), 1), 0.7, 1);
    style = style_of(scale * style.size, style.bold, style.align, opacity);
    Paths lines = text_wrap(page->typesetter, text, &style, room, 2);
    const double x = mix(margin, page->width - margin, style.align);
    double y = top - 0.2 * style.size;
    for (size_t i = 0; i < lines.count && opacity > 0; i++) {
        y += (i ? 1.2 : 1.05) * style.size;
        const double width = text_draw(page->typesetter, shapes, x, y, lines.items[i], &style);
        LIST_PUSH(page->taken, (PageBox){x - style.align * width, y - style.size,
                                         x + (1 - style.align) * width, y + 0.3 * style.size});
    }
    paths_free(&lines);
    return fmax(y, top);
}

static void draw_list(const ReplayShow *show, Page *page, Shapes *shapes, double top,
                      double opacity)
{
    const Replay *replay = show->replay;
    const TextStyle style = {page_length(page, LISTED, 9), ink_faded(TEXT_INK, opacity),
                             .tabular = true, .halo = 0.12 * page_length(page, LISTED, 9),
                             .halo_ink = ink_faded(SHADE_INK, 0.6 * opacity * opacity)};
    const double left = MARGIN * page->unit;
    for (size_t i = 0; i < min_size(replay->players.count, MOST_LISTED) && opacity > 0; i++) {
        const Route *route = &replay->players.items[i].route;
        const double y = top + (1.5 * (double)i + 1.7) * style.size,
                     whole_m = route->readings[route->count - 1].along_m;
        const Figure way = figure_of_distance(
            show->progress < 1
                ? route_reading(route, replay_place(replay, i, show->progress)).along_m
                : whole_m,
            whole_m, show->imperial);
        Paths name = text_wrap(page->typesetter, route->track->name, &style, 0.4 * page->width, 1);
        char *text = text_format("%s   %s %s", name.count ? name.items[0] : "",
                                 show->stats ? way.number : "", show->stats ? way.unit : "");
        const Vec3 dot = {left + 0.4 * style.size, y - CAPITAL_HEIGHT * style.size / 2, 0};
        shapes_disc(shapes, dot, 0.44 * style.size, style.ink);
        shapes_disc(shapes, dot, 0.34 * style.size, ink_faded(player_ink(i), opacity));
        const double start = left + 1.3 * style.size,
                     width = text_draw(page->typesetter, shapes, start, y, text, &style);
        LIST_PUSH(page->taken,
                  (PageBox){left, y - style.size, start + width, y + 0.3 * style.size});
        free(text);
        paths_free(&name);
    }
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    const ReplayShow *show = ((ReplayTitle *)overlay)->show;
    Page *page = view->page;
    Shapes *shapes = &list->shapes;
    if (!show->title && show->stats && show->replay->players.count > 1)
        draw_list(show, page, shapes, 0, 1);
    if (!show->title)
        return;
    // One gives way before the other comes.
    const double large = smoothstep(0.5f, 1, (float)show->heading),
                 small = 1 - smoothstep(0, 0.5f, (float)show->heading);
    const double top = MARGIN * page->unit;
    draw_shade(page, shapes, mix(110, 250, show->heading) * page->unit,
               mix(0.3, 0.55, show->heading));
    const double under_large = draw_fitted(page, shapes, top, show->title,
                                           style_of(LARGE * page->unit, true, 0.5, 1), large);
    char *subtitle = show->totals && show->stats
                         ? describe_totals(show)
                         : describe_day(&show->replay->players.items->route);
    const double under_both =
        draw_fitted(page, shapes, under_large + 0.85 * SUBTITLE * page->unit, subtitle,
                    style_of(page_length(page, SUBTITLE, 9), false, 0.5, 1), large);
    free(subtitle);
    const double under_small =
        draw_fitted(page, shapes, 0.8 * top, show->title,
                    style_of(page_length(page, SMALL, 10), true, 0, 1), small);
    if (show->replay->players.count > 1)
        draw_list(show, page, shapes, large > 0 ? under_both : under_small, fmax(large, small));
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(overlay);
}

Overlay *replay_title_create(const ReplayShow *show)
{
    ReplayTitle *title = NEW(ReplayTitle, 1);
    *title = (ReplayTitle){{.rank = RANK_PANELS, .draw = draw, .destroy = destroy}, show};
    return &title->overlay;
}
