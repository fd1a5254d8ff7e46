// libterrawave: draws real terrain for simulators, synthetic cameras and other viewers.
//
//     open a terrain; then again and again: set the camera, step or settle, draw; then close it.
//
// It never exits, prints or changes the environment. Any number of terrains may be open at once.
//
// Threads: a terrain is used by one thread at a time. One that draws with OpenGL is used only by
// the thread that opened it. Each terrain runs workers of its own.
// Ownership: the library keeps no pointer that it is given, except the log's. Whatever is not the
// terrain itself belongs to the caller.
// Growth: a struct starts with its own size, which TW_INIT sets, and 0 is every field's default.
// Later versions only add fields at the end, so a program runs with any later library.
// Units: degrees and metres. Altitudes are on the terrain's own datum.
#ifndef TERRAWAVE_H
#define TERRAWAVE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// As in: tw_camera camera = TW_INIT(tw_camera);
#ifdef __cplusplus
#define TW_INIT(type)                                                                              \
    [] {                                                                                           \
        type value{};                                                                              \
        value.struct_size = sizeof value;                                                          \
        return value;                                                                              \
    }()
#else
#define TW_INIT(type) ((type){.struct_size = sizeof(type)})
#endif

typedef struct tw_terrain tw_terrain;

// The same numbers as the program's exit statuses.
typedef enum {
    TW_OK = 0,
    TW_FAILED = 1,
    TW_MISUSE = 2,     // a wrong argument; nothing was changed
    TW_INCOMPLETE = 3, // some data could not be had; a picture then has coarser ground there
} tw_status;

// Every call that takes one fills it in, unless it is NULL. It will never grow.
typedef struct {
    tw_status status;
    char message[1020]; // one line of UTF-8; empty with TW_OK
} tw_error;

enum { TW_RENDERER_AUTO, TW_RENDERER_GL, TW_RENDERER_CPU };

typedef void (*tw_gl_function)(void);

typedef struct {
    size_t struct_size;
    const char *imagery; // as --imagery
    const char *base;    // as --base
    // Any other options of TERRAIN, as the command line has them, ending with NULL:
    // {"--crs", "EPSG:2056", "--offline", NULL}.
    const char *const *arguments;
    // Such as glfwGetProcAddress. With it, the terrain draws into the caller's OpenGL 3.3 core
    // context, which must be current in this and every later call, tw_close included.
    tw_gl_function (*gl_loader)(const char *name);
    int32_t renderer;  // without that: TW_RENDERER_AUTO is OpenGL if there is a GPU, else the CPU
    int32_t threads;   // one for each core
    int32_t memory_mb; // for decoded terrain; follows the picture's size
    int32_t has_near;  // for web tiles that do not say where they are: somewhere that they cover
    double near_lat, near_lon;
    const char *importer; // terrawave-pack's path; the one that was installed with this library
    // Hears warnings and notices, from any thread, until tw_close returns.
    void (*log)(void *context, const char *line);
    void *log_context;
} tw_options;

typedef struct {
    size_t struct_size;
    double lat, lon;          // of its middle
    double width_m, length_m; // across and down its raster
    double lowest_m, highest_m;
    double radius_m;    // of its planet's equator
    const char *credit; // the terrain's, until tw_close. It must be shown with the pictures
} tw_info;

typedef struct {
    size_t struct_size;
    double lat, lon, altitude_m;
    double heading;        // clockwise from north
    double pitch;          // -90 is straight down
    double roll;           // positive lowers the right side
    double fov;            // horizontal; 60
    int32_t width, height; // pixels; 1280 by 720
} tw_camera;

typedef struct {
    size_t struct_size;
    double tolerance;                  // multiplies the error bound; 1
    double exaggeration;               // multiplies heights, and altitudes with them; 1
    double sun_azimuth, sun_elevation; // with both 0, a light that suits the terrain
    int32_t unlit;                     // colours as stored: no light and no haze
    int32_t shadows;
    int32_t exact_ranges; // a finer mesh, as --depth has
    int32_t omit_credit;  // the caller shows it instead
} tw_style;

typedef struct {
    size_t struct_size;
    double lat, lon, altitude_m; // where it starts
    double heading, pitch;
} tw_ray;

typedef struct {
    size_t struct_size;
    double range_m; // infinity if the ray meets no ground; the rest is then NaN
    double lat, lon, height_m;
} tw_hit;

// Such as "0.2.0". Static; any thread.
const char *tw_version(void);

// Opens any TERRAIN of the command line: "world", "demo", a raster, a pack, web tiles or a track.
// It waits, for minutes if a large raster has yet to be packed. Any thread. `options` may be NULL.
// The camera starts on an overview. Returns NULL on failure; the caller closes anything else.
tw_terrain *tw_open(const char *terrain, const tw_options *options, tw_error *error);
// Ends its workers and frees it. NULL is allowed. After "out of memory", only this works.
void tw_close(tw_terrain *terrain);

// All the rest are for the terrain's thread, and fill only what the caller gives them.
tw_status tw_get_info(tw_terrain *terrain, tw_info *info, tw_error *error);

// These show from the next step or settle. A step keeps the camera's place, even under the ground.
tw_status tw_set_style(tw_terrain *terrain, const tw_style *style, tw_error *error);
tw_status tw_set_camera(tw_terrain *terrain, const tw_camera *camera, tw_error *error);
tw_status tw_get_camera(tw_terrain *terrain, tw_camera *camera, tw_error *error);
// These keep the camera's size and field of view, and wait for heights. The first aims at a place,
// over whatever is in the way; a range of 0 suits the terrain. The second aims at all of it.
tw_status tw_look_at(tw_terrain *terrain, double lat, double lon, double range_m, tw_error *error);
tw_status tw_look_at_all(tw_terrain *terrain, tw_error *error);

// For real time: takes in what has arrived, and never waits. `elapsed_s` since the last step times
// the fades. `settled`, which may be NULL, is set to whether more steps would change nothing.
tw_status tw_step(tw_terrain *terrain, double elapsed_s, int32_t *settled, tw_error *error);
// For exact frames: waits for everything. The picture then depends only on the camera and style.
tw_status tw_settle(tw_terrain *terrain, tw_error *error);

// These draw what the last step or settle left. A buffer's top row is first, with no padding.
// Red, green and blue bytes; `size` is at least 3 * width * height. Not with a gl_loader.
tw_status tw_draw_colour(tw_terrain *terrain, uint8_t *rgb, size_t size, tw_error *error);
// Metres along each pixel's ray, or infinity for sky; `count` is at least width * height.
tw_status tw_draw_range(tw_terrain *terrain, float *ranges_m, size_t count, tw_error *error);
// With a gl_loader: fills colour and depth of the bound framebuffer from the viewport's corner. It
// leaves the context's state as it found it.
tw_status tw_draw_gl(tw_terrain *terrain, tw_error *error);

// For drawing one's own things among that ground, after the same step. OpenGL's projection matrix,
// column by column; and a place in its view space, with x right, y up, and z backwards.
tw_status tw_get_projection(tw_terrain *terrain, float matrix[16], tw_error *error);
tw_status tw_to_view(tw_terrain *terrain, double lat, double lon, double altitude_m, double xyz[3],
                     tw_error *error);

// These ask the data itself, wherever the camera looks, and wait for it.
// NaN off the terrain and over a void.
tw_status tw_height(tw_terrain *terrain, double lat, double lon, double *height_m, tw_error *error);
tw_status tw_cast_ray(tw_terrain *terrain, const tw_ray *ray, tw_hit *hit, tw_error *error);
// The ray through a point of the camera's picture, whose top left corner is (0, 0). Never waits.
tw_status tw_pixel_ray(tw_terrain *terrain, double x, double y, tw_ray *ray, tw_error *error);

#ifdef __cplusplus
}
#endif

#endif
