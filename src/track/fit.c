#include "track/fit.h"

#include "base/bytes.h"
#include "base/numbers.h"
#include "base/utf8.h"

// Numbers from the FIT profile.
enum { SPORT = 12, SESSION = 18, RECORD = 20, COURSE = 31, COURSE_POINT = 32 };
enum { RECORD_LAT = 0, RECORD_LON = 1, RECORD_ALTITUDE = 2, RECORD_FINE_ALTITUDE = 78 };
enum { POINT_LAT = 2, POINT_LON = 3, POINT_NAME = 6, COURSE_NAME = 5, TIMESTAMP = 253 };
enum { SPORT_KIND = 0, SESSION_SPORT = 5, FLYING = 20, HANG_GLIDING = 26, SKY_DIVING = 34 };
// The bits of a message's first byte.
enum { SHORT_TIME = 0x80, DEFINES = 0x40, HAS_DEVELOPER_FIELDS = 0x20, LOCAL_TYPES = 16 };
enum { SHORTEST_HEADER = 12, CHECKSUM_SIZE = 2, FIELD_SIZE = 3 };
// FIT's clock starts on the last day of 1989.
#define EPOCH_S 631065600.0

typedef struct {
    const uint8_t *fields; // number, size and type of each; NULL until it is defined
    size_t field_count, size;
    uint64_t kind;
    bool big_endian;
} Definition;

typedef struct {
    const Definition *definition;
    const uint8_t *data;
} Message;

typedef struct {
    Definition definitions[LOCAL_TYPES];
    double time_s;
    Track *track;
} Reading;

typedef enum { WHOLE, ENDS_EARLY, UNDEFINED } Outcome;

bool fit_begins(const uint8_t *data, size_t size)
{
    return size >= SHORTEST_HEADER && data[0] >= SHORTEST_HEADER &&
           memcmp(data + 8, ".FIT", 4) == 0;
}

static const uint8_t *find_field(Message message, uint8_t number, size_t *size)
{
    const uint8_t *field = message.definition->fields, *data = message.data;
    for (size_t i = 0; i < message.definition->field_count; i++, field += FIELD_SIZE) {
        *size = field[1];
        if (field[0] == number)
            return data;
        data += *size;
    }
    return NULL;
}

// NaN if it is absent, or has the largest value, which stands for none.
static double number_of(Message message, uint8_t number, int32_t size, bool is_signed)
{
    size_t found_size;
    const uint8_t *data = find_field(message, number, &found_size);
    if (!data || found_size != (size_t)size)
        return NAN;
    const double value =
        (double)(message.definition->big_endian ? bytes_read_be : bytes_read_le)(data, size);
    const double limit = ldexp(1, 8 * size - is_signed);
    return value == limit - 1 ? NAN : value >= limit ? value - 2 * limit : value;
}

static LatLon place_of(Message message, uint8_t lat, uint8_t lon)
{
    return (LatLon){number_of(message, lat, 4, true) * 180 / 0x1p31,
                    number_of(message, lon, 4, true) * 180 / 0x1p31};
}

static char *text_of(Message message, uint8_t number)
{
    size_t size;
    const uint8_t *data = find_field(message, number, &size);
    return data ? utf8_mend(text_format("%.*s", (int)size, (const char *)data), NULL) : NULL;
}

static void take_message(Reading *reading, Message message)
{
    Track *track = reading->track;
    const uint64_t kind = message.definition->kind;
    const double stamp_s = number_of(message, TIMESTAMP, 4, false);
    reading->time_s = isnan(stamp_s) ? reading->time_s : stamp_s;
    if (kind == RECORD) {
        const double fine = number_of(message, RECORD_FINE_ALTITUDE, 4, false),
                     stored = isnan(fine) ? number_of(message, RECORD_ALTITUDE, 2, false) : fine;
        const TrackPoint point = {place_of(message, RECORD_LAT, RECORD_LON), stored / 5 - 500,
                                  reading->time_s + EPOCH_S, false};
        if (place_is_valid(point.place))
            LIST_PUSH(track->points, point);
    } else if (kind == COURSE || kind == COURSE_POINT) {
        char *name = text_of(message, kind == COURSE ? COURSE_NAME : POINT_NAME);
        if (kind == COURSE)
            track_set_name(track, name);
        else
            track_add_landmark(track, place_of(message, POINT_LAT, POINT_LON), name);
        free(name);
    } else if (kind == SPORT || kind == SESSION) {
        const double sport =
            number_of(message, kind == SPORT ? SPORT_KIND : SESSION_SPORT, 1, false);
        track->airborne = sport == FLYING || sport == HANG_GLIDING || sport == SKY_DIVING;
    }
}

// Returns the size that follows the first byte, which is more than `room` if it is cut short.
static size_t define(Definition *definition, const uint8_t *data, size_t room, bool developer)
{
    enum { FIXED = 4 }; // a spare byte, the byte order and the kind
    if (room <= FIXED)
        return room + 1;
    *definition =
        (Definition){data + FIXED + 1, data[FIXED], 0,
                     (data[1] ? bytes_read_be : bytes_read_le)(data + 2, 2), data[1] != 0};
    size_t used = FIXED;
    for (int32_t list = 0; list <= developer; list++) {
        if (used >= room || used + 1 + (size_t)FIELD_SIZE * data[used] > room)
            return room + 1;
        for (size_t count = data[used++]; count > 0; count--, used += FIELD_SIZE)
            definition->size += data[used + 1];
    }
    return used;
}

static Outcome read_messages(Reading *reading, const uint8_t *data, size_t *place, size_t end)
{
    while (*place < end) {
        const uint8_t head = data[(*place)++];
        const size_t room = end - *place;
        Definition *definition =
            &reading->definitions[head & SHORT_TIME ? head >> 5 & 3 : head % LOCAL_TYPES];
        const bool defines = !(head & SHORT_TIME) && head & DEFINES;
        if (!defines && !definition->fields)
            return UNDEFINED;
        const size_t size =
            defines ? define(definition, data + *place, room, head & HAS_DEVELOPER_FIELDS)
                    : definition->size;
        if (size > room)
            return ENDS_EARLY;
        if (head & SHORT_TIME) // it has the clock's low five bits
            reading->time_s += fmod((head & 31) - fmod(reading->time_s, 32) + 32, 32);
        if (!defines)
            take_message(reading, (Message){definition, data + *place});
        *place += size;
    }
    return WHOLE;
}

// CRC-16/ARC, which comes to 0 over data that is followed by its own.
static uint16_t checksum(const uint8_t *data, size_t size)
{
    uint16_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum ^= data[i];
        for (int32_t bit = 0; bit < 8; bit++)
            sum = (uint16_t)(sum >> 1 ^ (sum & 1) * 0xa001);
    }
    return sum;
}

// Files may be chained end to end. A device fills in the size last, so a log that it never closed
// claims to be empty, and may run on into erased memory.
bool fit_read(const uint8_t *data, size_t size, Track *track, Error *error)
{
    for (size_t start = 0; start < size && fit_begins(data + start, size - start);) {
        size_t place = start + data[start];
        const size_t claimed = bytes_read_le(data + start + 4, 4), end = place + claimed;
        const bool closed = claimed > 0 && end + CHECKSUM_SIZE <= size;
        Reading reading = {.time_s = NAN, .track = track};
        const Outcome outcome =
            read_messages(&reading, data, &place, claimed ? min_size(end, size) : size);
        if (!closed) {
            track->cut_short = true;
            break;
        }
        const bool checked = bytes_read_le(data + end, CHECKSUM_SIZE) != 0;
        if (outcome != WHOLE || (checked && checksum(data + start, end + CHECKSUM_SIZE - start)))
            return FAIL(error, "it is a damaged FIT file: %s",
                        outcome != WHOLE ? "its messages do not add up" : "its checksum is wrong");
        start = end + CHECKSUM_SIZE;
    }
    return true;
}
