#include "support/support.h"

#include "base/files.h"
#include "pack_writer/writer.h"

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
    Grid *grid = &manifest->info.grid;
    if (sample->is_globe) {
        const Graticule g = {-180, 360.0 / sample->width, 90, -180.0 / sample->height};
        *grid = (Grid){GRID_DEGREES,
                       WGS84,
                       sample->width,
                       sample->height,
                       {-180, g.lon_step_deg, 0, 90, 0, g.row_step_deg},
                       .graticule = g};
        return;
    }
    *grid = (Grid){.body = WGS84,
                   .width = sample->width,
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
    Manifest manifest = {.info = {.shift = sample.shift, .quality = sample.quality}};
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
        input.imagery = (Raster){.width = all.width,
                                 .height = all.height,
                                 .read = read_colours,
                                 .context = &sample,
                                 .occupied = sample.occupied};
    }
    Error error;
    if (!pack_write(folder, &input, &manifest, &error))
        fail_msg("%s", error.text);
    return folder;
}

Source *sample_open(Sample sample)
{
    Error error;
    Source *pack = pack_open(sample_write(sample), &error);
    if (!pack)
        fail_msg("%s", error.text);
    return pack;
}

Manifest *manifest_of(const char *folder)
{
    char *path = text_format("%s/" MANIFEST_FILE, folder);
    Manifest *manifest = NEW(Manifest, 1);
    Bytes text = {0};
    Error error;
    assert_true(file_read(path, MOST_MANIFEST_BYTES, &text, &error) &&
                manifest_parse(text.items, text.count, manifest, &error));
    free(text.items);
    free(path);
    return manifest;
}

Pose pose_over(const Source *pack, double x, double y, double altitude_m, double heading_deg,
               double pitch_deg)
{
    return (Pose){lat_lon_of(grid_up(&pack->info->grid, (GridPoint){x, y})), altitude_m,
                  heading_deg, pitch_deg};
}

ViewSettings plain_settings(void)
{
    ViewSettings settings = settings_default();
    settings.sun_deg[0] = 300;
    settings.sun_deg[1] = 35;
    return settings;
}

static bool spy_manifest(PackFiles *files, Bytes *out, Error *error)
{
    PackFiles *inner = ((Spy *)files)->inner;
    return inner->read_manifest(inner, out, error);
}

static bool spy_read(PackFiles *files, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    Spy *spy = (Spy *)files;
    while (spy->held && !files->abandoned)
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
    files->bytes += range.size;
    return spy->inner->read(spy->inner, file, range, out, error);
}

static void spy_close(PackFiles *files)
{
    Spy *spy = (Spy *)files;
    spy->inner->close(spy->inner);
    map_free(&spy->seen);
    free(spy);
}

Source *spy_open(const char *folder, Spy **spy)
{
    Error error;
    *spy = NEW(Spy, 1);
    **spy = (Spy){.files = {.read_manifest = spy_manifest,
                            .read = spy_read,
                            .close = spy_close,
                            .is_remote = true,
                            .useful_readers = 3},
                  .inner = folder_files_open(folder, &error),
                  .lock = PTHREAD_MUTEX_INITIALIZER};
    Source *pack = pack_open_files(&(*spy)->files, "spy", &error);
    assert_non_null(pack);
    return pack;
}

static void *copy_of(const void *data, size_t size)
{
    return size ? memcpy(NEW(uint8_t, size), data, size) : NULL;
}

static size_t texture_bytes(const TextureData *data)
{
    size_t bytes = 0;
    for (int32_t mip = 0; mip < data->mips; mip++)
        bytes += (size_t)(data->width >> mip) * (size_t)(data->height >> mip);
    return data->format == TEXTURE_RGBA ? 4 * bytes : bytes;
}

static TextureId keep_texture(RenderBackend *backend, const TextureData *data)
{
    FakeBackend *fake = (FakeBackend *)backend;
    TextureData *copy = copy_of(data, sizeof *data);
    copy->pixels = copy_of(data->pixels, texture_bytes(data));
    fake->texture_bytes += texture_bytes(data);
    fake->textures_made++;
    if (fake->upload_s > 0)
        clock_sleep_s(fake->upload_s);
    map_put(&fake->textures, ++fake->next)->pointer = copy;
    return fake->next;
}

static MeshId keep_mesh(RenderBackend *backend, const MeshData *data)
{
    FakeBackend *fake = (FakeBackend *)backend;
    MeshData *copy = copy_of(data, sizeof *data);
    copy->vertices = copy_of(data->vertices, data->vertex_count * sizeof(Vertex));
    copy->indices = copy_of(data->indices, data->index_count * sizeof(uint32_t));
    map_put(&fake->meshes, ++fake->next)->pointer = copy;
    return fake->next;
}

static void drop_texture(RenderBackend *backend, TextureId texture)
{
    FakeBackend *fake = (FakeBackend *)backend;
    TextureData *copy = map_pointer(&fake->textures, texture);
    assert_non_null(copy);
    fake->texture_bytes -= texture_bytes(copy);
    free((void *)copy->pixels);
    free(copy);
    map_remove(&fake->textures, texture);
}

static void drop_mesh(RenderBackend *backend, MeshId mesh)
{
    FakeBackend *fake = (FakeBackend *)backend;
    MeshData *copy = map_pointer(&fake->meshes, mesh);
    assert_non_null(copy);
    free((void *)copy->vertices);
    free((void *)copy->indices);
    free(copy);
    map_remove(&fake->meshes, mesh);
}

void fake_backend_init(FakeBackend *fake)
{
    static const RenderMethods methods = {.create_texture = keep_texture,
                                          .create_mesh = keep_mesh,
                                          .destroy_texture = drop_texture,
                                          .destroy_mesh = drop_mesh};
    *fake = (FakeBackend){.backend.methods = &methods};
}

void fake_backend_free(FakeBackend *fake)
{
    assert_int_equal(fake->textures.count + fake->meshes.count, 0);
    map_free(&fake->textures);
    map_free(&fake->meshes);
    free(fake->vertices.items);
    free(fake->indices.items);
}

const MeshData *fake_mesh(FakeBackend *fake, const Frame *frame)
{
    fake->vertices.count = fake->indices.count = 0;
    for (size_t b = 0; b < frame->morph->batches.count; b++) {
        const MeshData *batch = map_pointer(&fake->meshes, frame->morph->batches.items[b].uploaded);
        assert_non_null(batch);
        for (size_t i = 0; i < batch->index_count; i++) {
            assert_true(batch->indices[i] < batch->vertex_count);
            LIST_PUSH(fake->indices, batch->indices[i] + (uint32_t)fake->vertices.count);
        }
        for (size_t i = 0; i < batch->vertex_count; i++)
            LIST_PUSH(fake->vertices, batch->vertices[i]);
    }
    fake->whole = (MeshData){fake->vertices.items, fake->indices.items, fake->vertices.count,
                             fake->indices.count};
    return &fake->whole;
}

size_t fake_first_index(const Frame *frame, const MeshPart *part)
{
    return part->first_index +
           (part->index_count ? frame->morph->batches.items[part->batch].first_index : 0);
}

const uint8_t *fake_pixels(const FakeBackend *fake, const TexturePatch *patch)
{
    const TextureData *texture = map_pointer(&fake->textures, patch->texture);
    assert_non_null(texture);
    return texture->pixels;
}

const Frame *settle(Streamer *streamer, const Camera *camera, const ViewSettings *settings,
                    RenderBackend *backend, double *now_s)
{
    for (;;) {
        const Frame *frame =
            streamer_update(streamer, camera, settings, backend, *now_s += 1.0 / 60);
        if (frame->settled)
            return frame;
        streamer_wait(streamer, 0.02);
    }
}
