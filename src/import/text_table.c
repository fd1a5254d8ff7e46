#include "import/text_table.h"

#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text_file.h"

#define MOST_SAMPLES 1e9

typedef LIST(char *) Fields;
typedef LIST(double) Numbers;

// Commas set fields apart unless something else does, and then they are decimal marks.
static const char *choose_separators(const char *line)
{
    if (strchr(line, ';'))
        return "; \t\"";
    const char *start = line + strspn(line, " \t");
    for (const char *gap = start; (gap = strpbrk(gap, " \t"));) {
        const char *next = gap + strspn(gap, " \t");
        if (gap[-1] != ',' && *next != ',' && *next)
            return " \t\"";
        gap = next;
    }
    return ", \t\"";
}

static void split(char *line, Fields *fields)
{
    for (char *c = line; (c = strstr(c, "\xc2\xa0"));) // no-break spaces
        c[0] = c[1] = ' ';
    const char *separators = choose_separators(line);
    char *rest = NULL;
    fields->count = 0;
    for (char *field = strtok_r(line, separators, &rest); field;
         field = strtok_r(NULL, separators, &rest))
        if (strspn(field, ",\x1a") < strlen(field))
            LIST_PUSH(*fields, field);
}

// Under a header, an empty cell keeps its column, and a name may have spaces in it.
static void split_cells(char *line, char separator, Fields *fields)
{
    static const char padding[] = " \t\"\x1a\xc2\xa0";
    fields->count = 0;
    for (char *cell; (cell = strsep(&line, (char[]){separator, '\0'}));) {
        cell += strspn(cell, padding);
        for (size_t size = strlen(cell); size > 0 && strchr(padding, cell[size - 1]);)
            cell[--size] = '\0';
        LIST_PUSH(*fields, cell);
    }
    while (fields->count && !*fields->items[fields->count - 1])
        fields->count--;
}

static bool read_number(char *field, double *value)
{
    if (strncmp(field, "\xe2\x88\x92", 3) == 0) { // a typeset minus
        field += 2;
        *field = '-';
    }
    char *comma = strchr(field, ','), *end;
    if (comma)
        *comma = '.';
    *value = strtod(field, &end);
    if (comma)
        *comma = ',';
    return end != field && !*end;
}

static float to_height(double value)
{
    return fabs(value) < 1e30 ? (float)value : NAN;
}

enum {
    COLUMNS,
    ROWS,
    LEFT,
    BOTTOM,
    LEFT_CENTRE,
    BOTTOM_CENTRE,
    CELL,
    CELL_X,
    CELL_Y,
    NODATA,
    KEYS
};

static int32_t header_key(const char *word)
{
    static const char *const keys[KEYS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                           "xllcenter", "yllcenter",   "cellsize",  "dx",
                                           "dy",        "nodata_value"};
    for (int32_t key = 0; key < KEYS; key++)
        if (strcasecmp(word, keys[key]) == 0)
            return key;
    return -1;
}

bool text_is_ascii_grid(const char *text)
{
    char start[1024];
    snprintf(start, sizeof start, "%s", text);
    return strcasestr(start, "ncols") && strcasestr(start, "nrows") && strcasestr(start, "xllc");
}

static bool begin_ascii_grid(const double *header, size_t text_size, TextGrid *grid, Error *error)
{
    const double across = isnan(header[CELL]) ? header[CELL_X] : header[CELL],
                 down = isnan(header[CELL]) ? header[CELL_Y] : header[CELL];
    const double left = isnan(header[LEFT]) ? header[LEFT_CENTRE] - across / 2 : header[LEFT];
    const double bottom = isnan(header[BOTTOM]) ? header[BOTTOM_CENTRE] - down / 2 : header[BOTTOM];
    if (!(header[COLUMNS] >= 1 && header[ROWS] >= 1 && across > 0 && down > 0 &&
          isfinite(left + bottom + across + down)))
        return FAIL(error, "its header needs ncols, nrows, xllcorner, yllcorner and cellsize");
    if (header[COLUMNS] * header[ROWS] > fmin((double)text_size, MOST_SAMPLES))
        return FAIL(error, "it is too short for the %.0fx%.0f heights that its header promises",
                    header[COLUMNS], header[ROWS]);
    *grid = (TextGrid){(int32_t)header[COLUMNS],
                       (int32_t)header[ROWS],
                       {left, across, 0, bottom + floor(header[ROWS]) * down, 0, -down},
                       NULL,
                       ""};
    grid->heights = NEW(float, at(0, grid->height, grid->width));
    return true;
}

bool ascii_grid_parse(char *text, TextGrid *grid, Error *error)
{
    const size_t text_size = strlen(text);
    double header[KEYS], value = 0;
    for (int32_t key = 0; key < KEYS; key++)
        header[key] = NAN;
    *grid = (TextGrid){0};
    Fields fields = {0};
    ptrdiff_t count = 0;
    int32_t number = 0;
    bool ok = true, in_header = false;
    for (char *line; ok && (line = text_next_line(&text));) {
        number++;
        split(line, &fields);
        const int32_t key = fields.count >= 2 && !grid->heights ? header_key(fields.items[0]) : -1;
        in_header = in_header || key >= 0;
        if (key >= 0)
            ok = read_number(fields.items[1], &header[key]) ||
                 FAIL(error, "line %d: '%s' is not a number", number, fields.items[1]);
        if (key >= 0 || !in_header || fields.count == 0 ||
            (!grid->heights && !read_number(fields.items[0], &value)))
            continue;
        ok = grid->heights || begin_ascii_grid(header, text_size, grid, error);
        for (size_t i = 0; ok && i < fields.count; i++, count++) {
            ok = read_number(fields.items[i], &value) ||
                 FAIL(error, "line %d: '%s' is not a number", number, fields.items[i]);
            if (count < at(0, grid->height, grid->width))
                grid->heights[count] = value == header[NODATA] ? NAN : to_height(value);
        }
    }
    free(fields.items);
    return ok && ((count > 0 && count == at(0, grid->height, grid->width)) ||
                  FAIL(error, "it has %td heights, but its header promises %.0fx%.0f", count,
                       header[COLUMNS], header[ROWS]));
}

// What a header says of the rows under it.
typedef struct {
    bool found;
    char separator; // 0 for any
    size_t columns[3], width;
} XyzHeader;

// 0, 1 or 2 for x, y or z, and -1 for any other name. A unit may follow, as in "Height (ft)" or
// "z_m".
static int32_t axis_named(const char *field, const char **unit)
{
    static const char *const names[3][9] = {
        {"x", "lon", "longitude", "lng", "long", "easting", "east"},
        {"y", "lat", "latitude", "northing", "north"},
        {"z", "alt", "altitude", "elevation", "elev", "height", "h", "depth"}};
    field += strspn(field, "# ");
    const size_t length = strcspn(field, " ([_");
    *unit = field + length;
    for (int32_t axis = 0; axis < 3; axis++)
        for (const char *const *name = names[axis]; *name; name++)
            if (strlen(*name) == length && strncasecmp(field, *name, length) == 0)
                return axis;
    return -1;
}

// Finds which field holds x, y and z, if they name at least the first two.
static bool read_xyz_names(const Fields *fields, XyzHeader *header, TextGrid *grid)
{
    size_t found[3] = {SIZE_MAX, SIZE_MAX, SIZE_MAX};
    const char *unit = "";
    for (size_t i = fields->count; i-- > 0;) {
        const int32_t axis = axis_named(fields->items[i], &unit);
        if (axis >= 0)
            found[axis] = i;
    }
    if (found[0] == SIZE_MAX || found[1] == SIZE_MAX)
        return false;
    if (found[2] != SIZE_MAX) {
        axis_named(fields->items[found[2]], &unit);
        const bool is_depth = strcasestr(fields->items[found[2]], "depth") != NULL;
        unit += strspn(unit, " ([_");
        snprintf(grid->unit, sizeof grid->unit, "%s%s", is_depth && !*unit ? "m" : unit,
                 is_depth ? " depth" : "");
    }
    for (size_t i = 0; found[2] == SIZE_MAX; i++)
        if (i != found[0] && i != found[1] && (i >= fields->count || *fields->items[i]))
            found[2] = i;
    memcpy(header->columns, found, sizeof found);
    header->width = fields->count;
    return header->found = true;
}

static bool read_xyz_header(const char *line, XyzHeader *header, TextGrid *grid)
{
    Fields fields = {0};
    bool found = false;
    static const char separators[] = ";\t,"; // and last its zero, for spaces
    for (size_t i = 0; !found && i < sizeof separators; i++) {
        char *copy = text_format("%s", line);
        if (separators[i])
            split_cells(copy, separators[i], &fields);
        else
            split(copy, &fields);
        if ((found = read_xyz_names(&fields, header, grid)))
            header->separator = separators[i];
        free(copy);
    }
    free(fields.items);
    return found;
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Finds the even spacing of one axis. Coordinates may have been rounded, so the first gap only
// guides the count, and the whole span gives the step.
static bool find_spacing(const Numbers *points, size_t axis, double *low, double *step,
                         double *count)
{
    const size_t total = points->count / 3;
    double *sorted = NEW(double, total), gap = INFINITY;
    for (size_t i = 0; i < total; i++)
        sorted[i] = points->items[3 * i + axis];
    qsort(sorted, total, sizeof *sorted, rising);
    const double span = sorted[total - 1] - sorted[0];
    for (size_t i = 1; i < total; i++)
        if (sorted[i] - sorted[i - 1] > span * 1e-8)
            gap = fmin(gap, sorted[i] - sorted[i - 1]);
    *count = 1;
    for (size_t i = 1; i < total; i++)
        *count += round((sorted[i] - sorted[i - 1]) / gap);
    *low = sorted[0];
    *step = span / (*count - 1);
    bool even = *count > 1 && isfinite(*step);
    for (size_t i = 0; even && i < total; i++)
        even = fabs(remainder(sorted[i] - *low, *step)) < 0.2 * *step;
    free(sorted);
    return even;
}

static bool grid_points(const Numbers *points, TextGrid *grid, Error *error)
{
    double left, bottom, across, down, width, height;
    if (points->count == 0)
        return FAIL(error, "it has no rows of x, y and z");
    if (!find_spacing(points, 0, &left, &across, &width) ||
        !find_spacing(points, 1, &bottom, &down, &height) ||
        width * height > fmin(10.0 * (double)points->count, MOST_SAMPLES))
        return FAIL(error, "its points are not on a regular grid; make one with gdal_grid");
    grid->width = (int32_t)width;
    grid->height = (int32_t)height;
    memcpy(grid->transform,
           (double[]){left - across / 2, across, 0, bottom + (height - 0.5) * down, 0, -down},
           sizeof grid->transform);
    grid->heights = NEW(float, at(0, grid->height, grid->width));
    for (ptrdiff_t i = 0; i < at(0, grid->height, grid->width); i++)
        grid->heights[i] = NAN;
    for (const double *p = points->items; p < points->items + points->count; p += 3) {
        float *cell = grid->heights + at((int32_t)lrint((p[0] - left) / across),
                                         grid->height - 1 - (int32_t)lrint((p[1] - bottom) / down),
                                         grid->width);
        if (!isnan(*cell) && *cell != to_height(p[2]))
            return FAIL(error, "it gives two heights for the point %.10g, %.10g", p[0], p[1]);
        *cell = to_height(p[2]);
    }
    return true;
}

// Lines before the first point are passed over as titles, unless they are mostly numbers, or
// follow the header and have a digit in their last field.
static bool seems_damaged_row(const Fields *fields, bool after_header)
{
    if (after_header && fields->count && fields->items[0][0] != '#' &&
        strpbrk(fields->items[fields->count - 1], "0123456789"))
        return true;
    size_t numbers = 0;
    double ignored;
    for (size_t i = 0; i < fields->count; i++)
        numbers += read_number(fields->items[i], &ignored);
    return 2 * numbers >= fields->count && numbers >= 2;
}

bool xyz_parse(char *text, TextGrid *grid, Error *error)
{
    *grid = (TextGrid){0};
    Fields fields = {0};
    Numbers points = {0};
    XyzHeader header = {.columns = {0, 1, 2}, .width = 3};
    const size_t *columns = header.columns;
    int32_t number = 0;
    bool ok = true;
    for (char *line; ok && (line = text_next_line(&text));) {
        number++;
        if (points.count == 0 && read_xyz_header(line, &header, grid))
            continue;
        if (header.separator && strchr(line, header.separator))
            split_cells(line, header.separator, &fields);
        else
            split(line, &fields);
        double point[3] = {0};
        bool numeric = true;
        for (size_t axis = 0; axis < 3; axis++)
            numeric = numeric && columns[axis] < fields.count &&
                      read_number(fields.items[columns[axis]], &point[axis]);
        if (numeric && fabs(point[0]) + fabs(point[1]) < 1e12) {
            // With more values than columns, commas may be both separators and decimal marks.
            ok = fields.count <= header.width ||
                 FAIL(error, "line %d has %zu values; name the columns x, y and z in a header",
                      number, fields.count);
            for (size_t axis = 0; axis < 3; axis++)
                LIST_PUSH(points, point[axis]);
        } else if (seems_damaged_row(&fields, header.found) ||
                   (points.count && fields.count && fields.items[0][0] != '#')) {
            ok = FAIL(error, "line %d is not three numbers: x, y and z", number);
        }
    }
    ok = ok && grid_points(&points, grid, error);
    free(fields.items);
    free(points.items);
    return ok;
}
