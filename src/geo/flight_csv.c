// Reads flights from CSV as spreadsheets and people write it.
#include <strings.h>

#include "base/files.h"
#include "base/numbers.h"
#include "base/text_file.h"
#include "geo/csv.h"
#include "geo/flight.h"

enum { TIME, LAT, LON, X, Y, ALT, HEADING, PITCH, COLUMN_KINDS };
enum { MOST_BYTES = 64 << 20 };

static const char *const names[COLUMN_KINDS][5] = {
    {"time", "t", "seconds"},
    {"lat", "latitude"},
    {"lon", "longitude", "lng", "long"},
    {"x", "easting"},
    {"y", "northing"},
    {"alt", "altitude", "z"},
    {"heading", "yaw", "bearing"},
    {"pitch"},
};

typedef struct {
    char separator;
    int32_t field[COLUMN_KINDS]; // -1 where the column is absent
    int32_t count;               // of fields, up to the last that has a name
} Header;

static int32_t column_kind(const char *field)
{
    for (int32_t kind = 0; kind < COLUMN_KINDS; kind++)
        for (const char *const *name = names[kind]; *name; name++)
            if (strcasecmp(field, *name) == 0)
                return kind;
    return -1;
}

// A header is the first line in which some separator sets apart two known names.
static bool read_header(const char *line, Header *header, int32_t *repeated)
{
    for (const char *separator = CSV_SEPARATORS; *separator; separator++) {
        char *copy = text_format("%s", line), *fields[MOST_CSV_FIELDS];
        *header = (Header){.separator = *separator, .count = csv_split(copy, *separator, fields)};
        memset(header->field, -1, sizeof header->field);
        int32_t known = 0;
        *repeated = -1;
        for (int32_t i = 0; i < header->count; i++) {
            const int32_t kind = column_kind(fields[i]);
            if (kind < 0)
                continue;
            *repeated = header->field[kind] >= 0 ? kind : *repeated;
            header->field[kind] = i;
            known++;
        }
        free(copy);
        if (known >= 2)
            return true;
    }
    return false;
}

static bool check_header(Header *header, Error *error)
{
    const int32_t *field = header->field;
    const bool by_xy = field[LAT] < 0 && field[LON] < 0 && (field[X] >= 0 || field[Y] >= 0);
    for (int32_t kind = 0; kind < COLUMN_KINDS; kind++) {
        if (by_xy ? kind == LAT || kind == LON : kind == X || kind == Y)
            header->field[kind] = -1;
        else if (field[kind] < 0)
            return FAIL(error, "the header has no '%s' column", names[kind][0]);
    }
    return true;
}

static bool read_row(char *const *fields, int32_t count, const Header *header, const Grid *grid,
                     Waypoint *out, Error *error)
{
    if (count > header->count)
        return FAIL(error, "it has %d values, but the header has %d columns", count, header->count);
    double value[COLUMN_KINDS] = {0};
    for (int32_t kind = 0; kind < COLUMN_KINDS; kind++) {
        const int32_t field = header->field[kind];
        if (field >= count)
            return FAIL(error, "it has no value for %s", names[kind][0]);
        if (field >= 0 && (kind == ALT || kind == X || kind == Y || kind == TIME) &&
            csv_is_ambiguous(fields[field], fields, count, header->separator))
            return FAIL(
                error,
                "'%s' could have a decimal or a thousands mark; save with no thousands marks",
                fields[field]);
        if (field >= 0 && (!csv_number(fields[field], &value[kind]) || fabs(value[kind]) > 1e10))
            return FAIL(error, "%s must be a plain number, not '%s'", names[kind][0],
                        fields[field]);
    }
    if (fabs(value[LAT]) > 90 || fabs(value[PITCH]) > 90)
        return FAIL(error, "%s must be from -90 to 90",
                    names[fabs(value[LAT]) > 90 ? LAT : PITCH][0]);
    const LatLon place = header->field[X] < 0 ? (LatLon){value[LAT], value[LON]}
                         : !grid
                             ? (LatLon){NAN, NAN}
                             : lat_lon_of(grid_up(grid, grid_from_crs(grid, value[X], value[Y])));
    *out = (Waypoint){value[TIME], {place, value[ALT], value[HEADING], value[PITCH]}};
    return true;
}

static bool add_row(char *line, const Header *header, const Grid *grid, Flight *flight,
                    Error *error)
{
    char *fields[MOST_CSV_FIELDS];
    const int32_t count = csv_split(line, header->separator, fields);
    if (csv_is_blank(fields, count))
        return true;
    Waypoint waypoint;
    if (!read_row(fields, count, header, grid, &waypoint, error))
        return false;
    if (flight->count && waypoint.time_s <= flight->items[flight->count - 1].time_s)
        return FAIL(error, "time must rise from row to row");
    LIST_PUSH(*flight, waypoint);
    return true;
}

bool flight_parse(char *text, const Grid *grid, Flight *flight, Error *error)
{
    Header header;
    bool has_header = false, ok = true;
    int32_t number = 0, repeated = -1;
    for (char *line; ok && (line = text_next_line(&text));) {
        number++;
        if (has_header)
            ok = add_row(line, &header, grid, flight, error);
        else if ((has_header = read_header(line, &header, &repeated)))
            ok = repeated < 0 ? check_header(&header, error)
                              : FAIL(error, "the header has two '%s' columns", names[repeated][0]);
    }
    if (!ok)
        error_prefix(error, "line %d", number);
    else if (!has_header)
        ok = FAIL(error, "no header found; a flight starts with " FLIGHT_HEADER);
    else if (flight->count == 0)
        ok = FAIL(error, "the flight has no rows");
    return ok;
}

bool flight_read(const char *path, const Grid *grid, Flight *flight, Error *error)
{
    char *text = text_file_read(path, MOST_BYTES, error);
    const bool ok = text && flight_parse(text, grid, flight, error);
    if (text && !ok)
        error_prefix(error, "%s", path);
    free(text);
    return ok;
}

bool flight_write(const char *path, const Flight *flight, Error *error)
{
    Output output;
    if (!output_open(&output, path, error))
        return false;
    fputs(FLIGHT_HEADER "\n", output.stream);
    for (const Waypoint *row = flight->items; row < flight->items + flight->count; row++)
        fprintf(output.stream, "%.10g,%.10f,%.10f,%.5f,%.6f,%.6f\n", row->time_s,
                row->pose.place.lat_deg, row->pose.place.lon_deg, row->pose.altitude_m,
                row->pose.heading_deg, row->pose.pitch_deg);
    return output_commit(&output, error);
}
