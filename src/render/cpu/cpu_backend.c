#include "render/cpu/cpu_backend.h"

#include <stdio.h>

#include "base/jobs.h"
#include "render/cpu/bin_meshes.h"
#include "render/cpu/bin_shapes.h"
#include "render/cpu/edges.h"
#include "render/cpu/team.h"

enum {
    // A picture of 1920x1080 has only four tiles for each of this many.
    MOST_THREADS = 32,
    // Of samples. Vertices are still placed to an eighth of one.
    LONGEST_SIDE = 1 << 17,
};

// What one thread works in.
typedef struct {
    Binner binner;
    Tile *tile; // NULL until it is needed
} Member;

typedef struct {
    RenderBackend backend;
    const RasterKernels *kernels;
    Team *team;
    Member members[MOST_THREADS];
    Handles textures, meshes;
    int32_t width, height; // in samples
    Pass pass;
    bool drawing;
    LIST(void *) discarded; // resources that the pass may still be reading
} CpuBackend;

static void store_ranges(const Pass *pass, const Tile *tile)
{
    const Rect own = rect_grown(tile->pixels, -TILE_APRON);
    for (int32_t y = own.y; y <= rect_last_y(own); y++) {
        const double up = (2 * (y + 0.5) / pass->height - 1) * pass->tan_y;
        for (int32_t x = own.x; x <= rect_last_x(own); x++) {
            const double right = (2 * (x + 0.5) / pass->width - 1) * pass->tan_x;
            const float depth = tile->depths[tile_index(x - tile->pixels.x, y - tile->pixels.y)];
            pass->ranges_m[at(x, y, pass->width)] =
                depth > 0 ? (float)(sqrt(1 + right * right + up * up) / depth) : INFINITY;
        }
    }
}

static void draw_tile(const Pass *pass, const RasterKernels *kernels, Tile *tile, int32_t number)
{
    const int32_t step = pass->tile_step;
    tile->column = number % pass->columns;
    tile->band = number / pass->columns;
    tile->pixels =
        rect_grown(rect_overlap((Rect){tile->column * step, tile->band * step, step, step},
                                (Rect){0, 0, pass->width, pass->height}),
                   TILE_APRON);
    tile->facets.count = 0;
    memset(tile->cell_depths, 0, sizeof tile->cell_depths);
    memset(tile->depths, 0,
           sizeof(float[BLOCK_SIDE][TILE_SIDE]) *
               (size_t)divide_up(tile->pixels.height, BLOCK_SIDE));
    for (int32_t i = 0; i < pass->mesh_chunks; i++)
        (pass->style.wireframe ? edges_draw_wires : kernels->cover)(pass, &pass->chunks[i], tile);
    if (pass->ranges_m) {
        store_ranges(pass, tile);
        return;
    }
    kernels->shade(pass, tile);
    if (!pass->style.wireframe)
        edges_smooth(pass, tile);
    for (int32_t i = pass->mesh_chunks; i < pass->chunk_count; i++)
        kernels->blend(pass, &pass->chunks[i], tile);
    kernels->store(pass, tile);
}

static Tile *tile_create(void)
{
    Tile *tile = aligned_alloc(_Alignof(Tile), sizeof(Tile));
    if (!tile)
        memory_run_out();
    return memset(tile, 0, sizeof *tile);
}

static void tile_destroy(Tile *tile)
{
    if (!tile)
        return;
    free(tile->facets.items);
    free(tile->chosen.items);
    free(tile->edges.items);
    free(tile->edge_slots.items);
    free(tile->crossed.items);
    free(tile);
}

static void run_task(void *context, int32_t task, int32_t number)
{
    CpuBackend *cpu = context;
    Pass *pass = &cpu->pass;
    Member *member = &cpu->members[number];
    if (task < pass->mesh_chunks) {
        bin_meshes(pass, cpu->kernels, &member->binner, &pass->chunks[task]);
    } else if (task < pass->chunk_count) {
        bin_shapes(pass, &pass->chunks[task]);
    } else {
        if (!member->tile)
            member->tile = tile_create();
        draw_tile(pass, cpu->kernels, member->tile, task - pass->chunk_count);
    }
}

static void finish(RenderBackend *backend)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    if (!cpu->drawing)
        return;
    cpu->drawing = false;
    team_finish(cpu->team);
    while (cpu->discarded.count)
        free(cpu->discarded.items[--cpu->discarded.count]);
}

static void start(CpuBackend *cpu, const DrawList *list, int32_t width, int32_t height,
                  float *ranges_m)
{
    Pass *pass = &cpu->pass;
    finish(&cpu->backend);
    pass->ranges_m = ranges_m;
    pass_prepare(pass, list, width, height, &cpu->meshes, &cpu->textures);
    team_start(cpu->team, (TeamWork){.run = run_task,
                                     .context = cpu,
                                     .count = pass->chunk_count + pass->columns * pass->bands,
                                     .first_stage = pass->chunk_count,
                                     .resting = list->cores_to_spare});
    cpu->drawing = true;
}

static void draw(RenderBackend *backend, const DrawList *list)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    if (cpu->pass.canvas.pixels)
        start(cpu, list, cpu->width, cpu->height, NULL);
}

static bool check_size(int32_t width, int32_t height, Error *error)
{
    return (min_i32(width, height) > 0 && max_i32(width, height) <= LONGEST_SIDE) ||
           FAIL(error, "a picture has from 1 to %d samples a side, not %dx%d", LONGEST_SIDE, width,
                height);
}

static bool draw_ranges(RenderBackend *backend, const DrawList *list, float *ranges_m, Error *error)
{
    const Lens lens = list->camera.lens;
    if (!check_size(lens.width, lens.height, error))
        return false;
    start((CpuBackend *)backend, list, lens.width, lens.height, ranges_m);
    finish(backend);
    return true;
}

static size_t count_pixels(const CpuBackend *cpu)
{
    const int32_t supersample = cpu->pass.canvas.supersample;
    return (size_t)at(0, cpu->height / supersample, cpu->width / supersample);
}

static bool resize(RenderBackend *backend, int32_t width, int32_t height, Error *error)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    Canvas *canvas = &cpu->pass.canvas;
    if (!check_size(width, height, error))
        return false;
    if (width == cpu->width && height == cpu->height)
        return true;
    finish(backend);
    free(canvas->pixels);
    canvas->pixels = NULL;
    cpu->width = width;
    cpu->height = height;
    canvas->pixels = memory_zeroed(count_pixels(cpu), (size_t)canvas->pixel_bytes);
    return true;
}

static void read_picture(RenderBackend *backend, uint8_t *rgb)
{
    const CpuBackend *cpu = (CpuBackend *)backend;
    const Canvas *canvas = &cpu->pass.canvas;
    finish(backend);
    if (canvas->pixel_bytes == 3)
        memcpy(rgb, canvas->pixels, 3 * count_pixels(cpu));
    else
        for (size_t i = 0, count = count_pixels(cpu); i < count; i++)
            for (size_t channel = 0; channel < 3; channel++)
                rgb[3 * i + channel] = canvas->pixels[4 * i + 2 - channel];
}

static TextureId create_texture(RenderBackend *backend, const TextureData *data)
{
    return handles_add(&((CpuBackend *)backend)->textures, cpu_texture_create(data));
}

static MeshId create_mesh(RenderBackend *backend, const MeshData *data)
{
    return handles_add(&((CpuBackend *)backend)->meshes, cpu_mesh_create(data));
}

static void discard(CpuBackend *cpu, void *resource)
{
    if (cpu->drawing)
        LIST_PUSH(cpu->discarded, resource);
    else
        free(resource);
}

static void destroy_texture(RenderBackend *backend, TextureId texture)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    discard(cpu, handles_take(&cpu->textures, texture));
}

static void destroy_mesh(RenderBackend *backend, MeshId mesh)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    discard(cpu, handles_take(&cpu->meshes, mesh));
}

static void destroy(RenderBackend *backend)
{
    CpuBackend *cpu = (CpuBackend *)backend;
    finish(backend);
    team_destroy(cpu->team);
    for (int32_t i = 0; i < MOST_THREADS; i++) {
        binner_free(&cpu->members[i].binner);
        tile_destroy(cpu->members[i].tile);
    }
    handles_free(&cpu->textures);
    handles_free(&cpu->meshes);
    pass_free(&cpu->pass);
    free(cpu->pass.canvas.pixels);
    free(cpu->discarded.items);
    free(cpu);
}

static const RenderMethods methods = {.create_texture = create_texture,
                                      .create_mesh = create_mesh,
                                      .destroy_texture = destroy_texture,
                                      .destroy_mesh = destroy_mesh,
                                      .resize = resize,
                                      .draw = draw,
                                      .finish = finish,
                                      .read_picture = read_picture,
                                      .draw_ranges = draw_ranges,
                                      .destroy = destroy};

RenderBackend *cpu_backend_create(const CpuOptions *options)
{
    const RasterKernels *kernels = raster_kernels(options->vectors);
    if (!kernels)
        return NULL;
    CpuBackend *cpu = NEW_ZEROED(CpuBackend, 1);
    cpu->backend =
        (RenderBackend){.methods = &methods, .is_software = true, .anisotropy = MOST_PROBES};
    snprintf(cpu->backend.name, sizeof cpu->backend.name, "CPU (%s)", kernels->name);
    cpu->kernels = kernels;
    cpu->pass.canvas = (Canvas){.pixel_bytes = options->for_display ? 4 : 3,
                                .supersample = max_i32(options->supersample, 1)};
    cpu->team =
        team_create(min_i32(options->threads ? options->threads : processor_count(), MOST_THREADS));
    return &cpu->backend;
}

const uint8_t *cpu_backend_picture(RenderBackend *backend, int32_t *width, int32_t *height)
{
    const CpuBackend *cpu = (CpuBackend *)backend;
    finish(backend);
    *width = cpu->width / cpu->pass.canvas.supersample;
    *height = cpu->height / cpu->pass.canvas.supersample;
    return cpu->pass.canvas.pixels;
}
