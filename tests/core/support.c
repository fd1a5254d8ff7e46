#include "core/support.h"

#include "base/files.h"
#include "packing/writer.h"

void check_at_most(double value, double limit, const char *text, const char *file, int line)
{
    if (value <= limit)
        return;
    print_error("%s is %g, above %g\n", text, value, limit);
    _fail(file, line);
}

int32_t random_below(uint64_t *state, int32_t limit)
{
    return (int32_t)(random_next(state) * limit);
}

float hills(int32_t x, int32_t y)
{
    double height_m = 1000;
    for (int32_t octave = 0; octave < 6; octave++) {
        const double rate = 0.006 * pow(2.1, octave);
        height_m += 300 * pow(0.45, octave) * sin(rate * (x + 0.3 * y) + octave) *
                    cos(rate * (y - 0.4 * x));
    }
    return (float)round(height_m);
}

float speckles(int32_t x, int32_t y, int32_t component)
{
    const uint64_t noise = hash_add(hash_add((uint64_t)component, (uint64_t)x), (uint64_t)y << 20);
    return (float)round(128 + 70 * sin(0.05 * x + component) * cos(0.031 * y)) +
           (float)(noise % 101) - 50;
}

static bool read_heights(void *context, Rect r, int32_t worker, float *plane, Error *error)
{
    (void)worker, (void)error;
    for (int32_t i = 0; i < r.width * r.height; i++)
        plane[i] = ((Sample *)context)->height_at(r.x + i % r.width, r.y + i / r.width);
    return true;
}

static bool read_colours(void *context, Rect r, int32_t worker, float *planes, Error *error)
{
    (void)worker, (void)error;
    const Sample *sample = context;
    for (int32_t i = 0; i < 3 * r.width * r.height; i++) {
        const Rect pixel = {r.x + i % r.width, r.y + i / r.width % r.height, 1, 1};
        planes[i] = rect_is_empty(rect_overlap(pixel, sample->occupied))
                        ? NAN
                        : sample->colour_at(pixel.x, pixel.y, i / r.width / r.height);
    }
    return true;
}

static Paths folders;

static void remove_folders(void)
{
    for (size_t i = 0; i < folders.count; i++) {
        folder_remove(folders.items[i]);
        free(folders.items[i]);
    }
    free(folders.items);
}

static void place(Manifest *manifest, const Sample *sample)
{
    const double cell_m = sample->cell_m ? sample->cell_m : 10, meridian_radius_m = 6335439.327;
    Grid *grid = &manifest->grid;
    *grid = (Grid){.width = sample->width,
                   .height = sample->height,
                   .order = 5,
                   .transform = {-cell_m / 2, cell_m, 0, cell_m / 2, 0, -cell_m}};
    for (int32_t i = 0; i < grid->order * grid->order; i++) {
        const GridPoint point = grid_lattice_point(grid, i);
        manifest->lattice[i] = (LatLon){degrees(-point.y * cell_m / meridian_radius_m),
                                        degrees(point.x * cell_m / EARTH_RADIUS_M)};
    }
    grid_fit(grid, manifest->lattice);
}

const char *sample_write(Sample sample)
{
    if (folders.count == 0)
        atexit(remove_folders);
    char *folder =
        text_format("%s/terrawave-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    assert_non_null(mkdtemp(folder));
    LIST_PUSH(folders, folder);
    Manifest manifest = {.shift = sample.shift, .quality = sample.quality};
    place(&manifest, &sample);
    PackInput input = {.heights = {.width = sample.width,
                                   .height = sample.height,
                                   .read = read_heights,
                                   .context = &sample},
                       .unit_m = 1,
                       .threads = sample.threads ? sample.threads : 2};
    if (sample.colour_at) {
        const Rect all = {0, 0, ceil_i32(ldexp(sample.width, sample.shift)),
                          ceil_i32(ldexp(sample.height, sample.shift))};
        sample.occupied = sample.occupied.width ? sample.occupied : all;
        input.imagery = (Raster){all.width, all.height, read_colours, &sample, sample.occupied};
    }
    Error error;
    if (!pack_write(folder, &input, &manifest, &error))
        fail_msg("%s", error.text);
    return folder;
}

Pack *sample_open(Sample sample)
{
    Error error;
    Pack *pack = pack_open(sample_write(sample), &error);
    if (!pack)
        fail_msg("%s", error.text);
    return pack;
}

Pose pose_over(const Pack *pack, double x, double y, double altitude_m, double heading_deg,
               double pitch_deg)
{
    return (Pose){earth_lat_lon(grid_up(&pack->manifest.grid, (GridPoint){x, y})), altitude_m,
                  heading_deg, pitch_deg};
}

Look plain_look(void)
{
    return (Look){.stitching = DEFAULT_STITCHING,
                  .tolerance = 1,
                  .exaggeration = 1,
                  .sun_deg = {300, 35},
                  .occlusion = true,
                  .levels = {0, 2, 3}};
}

static bool spy_manifest(Source *source, Bytes *out, Error *error)
{
    Source *inner = ((Spy *)source)->inner;
    return inner->read_manifest(inner, out, error);
}

static bool spy_read(Source *source, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    Spy *spy = (Spy *)source;
    while (spy->held && !source->abandoned)
        clock_sleep_s(0.001);
    clock_sleep_s(spy->delay_ms / 1e3);
    if (spy->fail_from && strcmp(file.name, "imagery.jp2") == 0 && range.offset >= spy->fail_from)
        return FAIL(error, "the link is down");
    pthread_mutex_lock(&spy->lock);
    for (uint64_t byte = range.offset; byte < range.offset + range.size; byte++) {
        uint64_t *bits =
            &map_put(&spy->seen, hash_add(hash_add_text(0, file.name), byte / 64) >> 1)->number;
        spy->repeats += (int32_t)(*bits >> byte % 64 & 1);
        *bits |= (uint64_t)1 << byte % 64;
    }
    pthread_mutex_unlock(&spy->lock);
    source->bytes += range.size;
    return spy->inner->read(spy->inner, file, range, out, error);
}

static void spy_close(Source *source)
{
    Spy *spy = (Spy *)source;
    spy->inner->close(spy->inner);
    map_free(&spy->seen);
    free(spy);
}

Pack *spy_open(const char *folder, Spy **spy)
{
    Error error;
    *spy = NEW(Spy, 1);
    **spy = (Spy){.source = {.read_manifest = spy_manifest,
                             .read = spy_read,
                             .close = spy_close,
                             .is_remote = true,
                             .useful_readers = 3},
                  .inner = folder_source_open(folder, &error),
                  .lock = PTHREAD_MUTEX_INITIALIZER};
    Pack *pack = pack_open_source(&(*spy)->source, "spy", &error);
    assert_non_null(pack);
    return pack;
}

static void *copy_of(const void *data, size_t size)
{
    return size ? memcpy(NEW(uint8_t, size), data, size) : NULL;
}

static uint32_t keep_patch(void *context, const Patch *patch)
{
    FakeGpu *fake = context;
    map_put(&fake->textures, ++fake->next)->pointer = copy_of(patch->pixels, patch_bytes(patch));
    return fake->next;
}

static uint32_t keep_surface(void *context, const Surface *surface)
{
    FakeGpu *fake = context;
    Surface *copy = copy_of(surface, sizeof *surface);
    copy->vertices.items =
        copy_of(surface->vertices.items, surface->vertices.count * sizeof(Vertex));
    copy->indices.items =
        copy_of(surface->indices.items, surface->indices.count * sizeof(uint32_t));
    map_put(&fake->surfaces, ++fake->next)->pointer = copy;
    return fake->next;
}

static void drop_patch(void *context, uint32_t texture)
{
    FakeGpu *fake = context;
    assert_true(map_has(&fake->textures, texture));
    free(map_pointer(&fake->textures, texture));
    map_remove(&fake->textures, texture);
}

static void drop_surface(void *context, uint32_t buffers)
{
    FakeGpu *fake = context;
    Surface *copy = map_pointer(&fake->surfaces, buffers);
    assert_non_null(copy);
    surface_drop_geometry(copy);
    free(copy);
    map_remove(&fake->surfaces, buffers);
}

void fake_gpu_init(FakeGpu *fake)
{
    *fake = (FakeGpu){.gpu = {keep_patch, keep_surface, drop_patch, drop_surface, fake}};
}

void fake_gpu_free(FakeGpu *fake)
{
    assert_int_equal(fake->textures.count + fake->surfaces.count, 0);
    map_free(&fake->textures);
    map_free(&fake->surfaces);
}

const Surface *fake_surface(const FakeGpu *fake, const Frame *frame)
{
    const Surface *surface = map_pointer(&fake->surfaces, frame->surface->buffers);
    assert_non_null(surface);
    return surface;
}

const uint8_t *fake_pixels(const FakeGpu *fake, const Patch *patch)
{
    const uint8_t *pixels = map_pointer(&fake->textures, patch->texture);
    assert_non_null(pixels);
    return pixels;
}

const Frame *settle(Terrain *terrain, const Camera *camera, const Look *look, const Gpu *gpu,
                    double *now_s)
{
    for (;;) {
        const Frame *frame = terrain_update(terrain, camera, look, gpu, *now_s += 1.0 / 60);
        if (frame->settled)
            return frame;
        terrain_wait(terrain, 0.02);
    }
}
