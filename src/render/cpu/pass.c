#include "render/cpu/pass.h"

enum {
    FINEST_SUBPIXEL_BITS = 8,
    BATCH_INDICES = 3 * 16384,
    // Less than this is not worth a task.
    LEAST_CHUNK_INDICES = 3 * 1024,
};

// What OpenGL shows for a texture that does not exist.
static const uint8_t black_texels[4 * (WINDOW_WIDTH + WINDOW_HEIGHT)];
static const CpuTexture black = {.mip_count = 1, .mips = {{1, 1, black_texels, {0, 0}}}};

static void set_projection(Pass *pass, const DrawList *list)
{
    // The picture keeps well inside the guard band.
    pass->subpixel_bits = FINEST_SUBPIXEL_BITS;
    while (((int64_t)max_i32(pass->width, pass->height) << pass->subpixel_bits) > GUARD_BAND)
        pass->subpixel_bits--;
    const Camera *camera = &list->camera;
    const int32_t half = 1 << (pass->subpixel_bits - 1);
    pass->centre[0] = (pass->width - 1) * half;
    pass->centre[1] = (pass->height - 1) * half;
    vec3_store(vec3_scale(camera->right, pass->width * half / camera->tan_x), pass->projection[0]);
    vec3_store(vec3_scale(camera->up, -pass->height * half / camera->tan_y), pass->projection[1]);
    vec3_store(camera->forward, pass->projection[2]);
    pass->near_m = (float)list->near_m;
    pass->tan_x = camera->tan_x;
    pass->tan_y = camera->tan_y;
}

static void set_air(Pass *pass, const DrawList *list)
{
    const Atmosphere *given = &list->air;
    Air *air = &pass->air;
    *air = (Air){.haze_per_m = (float)given->haze_per_m,
                 .thinning_per_m = (float)given->thinning_per_m,
                 .radius_m = (float)given->radius_m,
                 .in_space = (float)given->in_space,
                 .space_haze = (float)given->space_haze,
                 .darkness = (float)given->darkness,
                 .dip = (float)given->dip,
                 .spread = (float)given->spread,
                 .falloff = (float)given->falloff,
                 .glare = (float)given->glare,
                 .limb = {(float)given->limb[0], (float)given->limb[1]}};
    vec3_store(list->camera.axes.up, air->up);
    vec3_store(given->centre, air->centre);
    vec3_store(given->sun, air->sun);
    vec3_store(given->sky_sun, air->sky_sun);
    vec3_store(given->haze_colour, air->haze_colour);
    vec3_store(given->zenith_colour, air->zenith_colour);
    vec3_store(given->below_colour, air->below_colour);
    vec3_store(vec3_scale(given->rays[0], 2.0 / pass->width), air->rays[0]);
    vec3_store(vec3_scale(given->rays[1], -2.0 / pass->height), air->rays[1]);
    vec3_store(vec3_along(vec3_along(given->rays[2], given->rays[0], 1.0 / pass->width - 1),
                          given->rays[1], 1 - 1.0 / pass->height),
               air->rays[2]);
}

static const CpuTexture *find_colours(const Handles *textures, TextureId id)
{
    const CpuTexture *texture = handles_find(textures, id);
    return texture && texture->format == TEXTURE_RGBA ? texture : &black;
}

// Returns how many indices they have.
static size_t set_batches(Pass *pass, const DrawList *list, const Handles *meshes,
                          const Handles *textures)
{
    size_t total = 0;
    pass->batches.count = 0;
    for (size_t i = 0; i < list->meshes.count; i++) {
        const MeshDraw *draw = &list->meshes.items[i];
        const bool fades = draw->from != draw->to && draw->fade < 1;
        Batch batch = {.mesh = handles_find(meshes, draw->mesh),
                       .from = fades ? find_colours(textures, draw->from) : NULL,
                       .to = find_colours(textures, draw->to),
                       .fade = clamp_f32(draw->fade, 0, 1),
                       .creased = draw->creased};
        vec3_store(vec3_sub(list->camera.eye, draw->origin), batch.eye);
        const uint32_t count = draw->index_count - draw->index_count % 3;
        for (uint32_t done = 0; batch.mesh && done < count; done += batch.index_count) {
            batch.indices = batch.mesh->indices + draw->first_index + done;
            batch.index_count = (uint32_t)min_size(count - done, BATCH_INDICES);
            total += batch.index_count;
            LIST_PUSH(pass->batches, batch);
        }
    }
    return total;
}

static void add_chunk(Pass *pass, size_t first, size_t end)
{
    Chunk *chunk = &pass->chunks[pass->chunk_count++];
    chunk->first = first;
    chunk->end = end;
    while (chunk->bins.count < (size_t)pass->bands)
        LIST_PUSH(chunk->bins, (Bin){0});
}

static size_t chunk_indices(size_t total)
{
    return total / MOST_CHUNKS + LEAST_CHUNK_INDICES;
}

static void set_chunks(Pass *pass, size_t mesh_indices)
{
    pass->chunk_count = 0;
    for (size_t first = 0, end = 0; first < pass->batches.count; first = end) {
        for (size_t held = 0; end < pass->batches.count && held < chunk_indices(mesh_indices);)
            held += pass->batches.items[end++].index_count;
        add_chunk(pass, first, end);
    }
    pass->mesh_chunks = pass->chunk_count;
    const size_t triangles = pass->shapes.count / 3, step = chunk_indices(pass->shapes.count) / 3;
    for (size_t first = 0; first < triangles; first += step)
        add_chunk(pass, first, min_size(first + step, triangles));
}

void pass_prepare(Pass *pass, const DrawList *list, int32_t width, int32_t height,
                  const Handles *meshes, const Handles *textures)
{
    const int32_t supersample = pass->ranges_m ? 1 : pass->canvas.supersample;
    pass->width = width;
    pass->height = height;
    pass->tile_step = (TILE_SIDE - 2 * TILE_APRON) / supersample * supersample;
    pass->per_step = ((uint64_t)1 << 40) / (uint64_t)pass->tile_step + 1;
    pass->columns = divide_up(width, pass->tile_step);
    pass->bands = divide_up(height, pass->tile_step);
    pass->style = list->style;
    pass->style.wireframe = list->style.wireframe && !pass->ranges_m;
    set_projection(pass, list);
    set_air(pass, list);

    const size_t shape_count = pass->ranges_m ? 0 : list->shapes.vertices.count;
    pass->shapes.count = 0;
    LIST_RESERVE(pass->shapes, shape_count);
    if (shape_count)
        memcpy(pass->shapes.items, list->shapes.vertices.items, shape_count * sizeof(ShapeVertex));
    pass->shapes.count = shape_count;
    const CpuTexture *glyphs = handles_find(textures, list->glyphs);
    pass->glyphs = glyphs && glyphs->format == TEXTURE_COVERAGE ? glyphs : &black;
    set_chunks(pass, set_batches(pass, list, meshes, textures));
}

void pass_free(Pass *pass)
{
    for (Chunk *chunk = pass->chunks; chunk < pass->chunks + COUNT_OF(pass->chunks); chunk++) {
        for (size_t band = 0; band < chunk->bins.count; band++) {
            free(chunk->bins.items[band].triangles.items);
            free(chunk->bins.items[band].edges.items);
        }
        free(chunk->bins.items);
        free(chunk->vertices.items);
    }
    free(pass->batches.items);
    free(pass->shapes.items);
}
