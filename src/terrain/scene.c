#include "terrain/scene.h"

typedef struct {
    Job job;
    Scene *scene;
    Relief *relief; // at most one of these; neither for the mesh
    Patch *patch;
} Task;

static void run_task(Job *job, int32_t worker)
{
    (void)worker;
    const Task *task = (Task *)job;
    Scene *scene = task->scene;
    const double start_s = clock_now_s();
    if (task->relief) {
        relief_make(task->relief, &scene->recipe);
    } else if (task->patch) {
        patch_paint(task->patch, &scene->recipe);
    } else {
        const Sight *sight = &scene->recipe.sight;
        shape_triangulate(&scene->shape, sight);
        scene->still = surface_make(&scene->shape, &scene->shape, &sight->now);
        if (scene->fades_from)
            scene->fading = surface_make(&scene->fades_from->shape, &scene->shape, &sight->now);
    }
    crew_charge(scene->crew, task->relief || task->patch ? STAGE_STITCH : STAGE_MESH, start_s);
}

static void finish_task(Job *job)
{
    Task *task = (Task *)job;
    Scene *scene = task->scene;
    if (task->relief) {
        scene->reliefs_waiting--;
    } else if (task->patch) {
        scene->patches_waiting--;
        LIST_PUSH(scene->painted, task->patch);
    } else {
        scene->mesh = MESH_MADE;
    }
    free(task);
}

static void submit(Scene *scene, Relief *relief, Patch *patch)
{
    Task *task = NEW(Task, 1);
    *task = (Task){{.run = run_task, .finish = finish_task}, scene, relief, patch};
    scene->reliefs_waiting += relief != NULL;
    scene->patches_waiting += patch != NULL;
    pool_submit(scene->crew->workers, &task->job, true);
}

uint64_t scene_choose_nodes(Store *store, const Plan *plan, const Manifest *manifest,
                            Map nodes[TREE_COUNT])
{
    uint64_t hash = 0;
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_put(&nodes[tree], node_key(node_root(manifest)));
    for (size_t i = 0; i < plan->wants.count; i++) {
        const Want *want = &plan->wants.items[i];
        if (map_has(&nodes[want->tree], node_key(node_parent(want->node))) &&
            store_node_state(store, want->tree, want->node) == LOAD_READY) {
            map_put(&nodes[want->tree], node_key(want->node));
            hash += hash_add(want->tree, node_key(want->node) << 1);
        }
    }
    return hash;
}

static void pin_blocks(Scene *scene, const Plan *plan)
{
    Recipe *recipe = &scene->recipe;
    for (size_t w = 0; w < plan->wants.count; w++) {
        const Want *want = &plan->wants.items[w];
        BlockName names[MOST_NODE_BLOCKS];
        const bool chosen = map_has(&recipe->nodes[want->tree], node_key(want->node));
        for (int32_t i =
                 chosen ? node_blocks(&recipe->pack->manifest, want->tree, want->node, names) : 0;
             i-- > 0;) {
            Block *block = store_pin(scene->store, names[i]);
            if (!block)
                continue;
            map_put(&recipe->blocks, block_key(names[i].layer, names[i].id))->pointer = block;
            LIST_PUSH(scene->pinned, names[i]);
        }
    }
}

static void release_recipe(Scene *scene)
{
    while (scene->pinned.count)
        store_unpin(scene->store, scene->pinned.items[--scene->pinned.count]);
    map_free(&scene->recipe.blocks);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_free(&scene->recipe.nodes[tree]);
}

static void add_relief(Scene *scene, Leaf leaf, const Scene *previous)
{
    Relief *relief = relief_create(&scene->recipe, leaf),
           *old = previous ? map_pointer(&previous->shape.reliefs, node_key(leaf.area)) : NULL;
    if (old && old->hash == relief->hash) {
        relief_destroy(relief);
        (relief = old)->users++;
    } else {
        submit(scene, relief, NULL);
    }
    map_put(&scene->shape.reliefs, node_key(leaf.area))->pointer = relief;
    scene->bytes += relief_bytes(relief);
}

static void add_patch(Scene *scene, Leaf leaf, const Scene *previous)
{
    Patch *patch = patch_create(&scene->recipe, leaf),
          *old = previous ? map_pointer(&previous->shape.patches, node_key(leaf.area)) : NULL;
    if (old && old->hash == patch->hash) {
        free(patch);
        (patch = old)->users++;
    } else {
        submit(scene, NULL, patch);
    }
    map_put(&scene->shape.patches, node_key(leaf.area))->pointer = patch;
    scene->bytes += patch_bytes(patch);
}

Scene *scene_begin(const Recipe *recipe, const Plan *plan, Crew *crew, Store *store,
                   const Scene *previous, bool fade)
{
    const Manifest *manifest = &recipe->pack->manifest;
    Scene *scene = NEW(Scene, 1);
    *scene = (Scene){.recipe = *recipe,
                     .shape = {.manifest = manifest,
                               .exaggeration = recipe->sight.look.exaggeration,
                               .slack = recipe->mesh_slack},
                     .crew = crew,
                     .store = store,
                     .fades_from = fade ? previous : NULL};
    pin_blocks(scene, plan);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++) {
        Leaves leaves = {0};
        tree_leaves(manifest, &recipe->nodes[tree], &leaves);
        for (size_t i = 0; i < leaves.count; i++)
            (tree == TREE_GROUND ? add_relief : add_patch)(scene, leaves.items[i], previous);
        free(leaves.items);
    }
    scene_advance(scene, NULL, 0);
    return scene;
}

void scene_note_hidden(Scene *scene, const Vista *vista)
{
    const Manifest *manifest = scene->shape.manifest;
    scene->vista = *vista;
    memset(scene->vista.points, 0, sizeof scene->vista.points);
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->shape.patches, &cursor));) {
        const Node area = ((const Patch *)value->pointer)->leaf.area;
        if (!vista_sees(vista, manifest, rect_grown(node_samples(manifest, area), 1)))
            map_put(&scene->hidden, node_key(area));
    }
}

// Ridges are drawn at their true height only in the views that the scene was made for.
bool scene_hides_for(const Scene *scene, const Camera *camera)
{
    const Sight *sight = &scene->recipe.sight;
    return vista_holds_for(&scene->vista, scene->shape.manifest, camera) &&
           camera->tan_x == sight->now.tan_x && camera->tan_y == sight->now.tan_y &&
           vec3_dot(camera->forward, sight->now.forward) >=
               cos(radians(sight_margin_deg(sight) / 2)) &&
           vec3_dot(camera->right, sight->now.right) >= cos(radians(sight_margin_deg(sight) / 2));
}

static bool awaits_upload(const Surface *surface)
{
    return surface->parts.count && !surface->buffers;
}

bool scene_has_uploads(const Scene *scene)
{
    return scene->painted.count || (scene->mesh == MESH_MADE && (awaits_upload(&scene->still) ||
                                                                 awaits_upload(&scene->fading)));
}

static void upload_surface(Surface *surface, const Gpu *gpu)
{
    surface->buffers = gpu->upload_surface(gpu->context, surface);
    surface_drop_geometry(surface);
}

bool scene_advance(Scene *scene, const Gpu *gpu, double deadline_s)
{
    if (scene->mesh == MESH_NOT_BEGUN && scene->reliefs_waiting == 0) {
        scene->mesh = MESH_WAITING;
        submit(scene, NULL, NULL);
    }
    for (bool in_time = gpu != NULL; in_time && scene_has_uploads(scene);
         in_time = clock_now_s() < deadline_s) {
        if (scene->painted.count) {
            Patch *patch = scene->painted.items[--scene->painted.count];
            patch->texture = gpu->upload_patch(gpu->context, patch);
            free(patch->pixels);
            patch->pixels = NULL;
        } else {
            upload_surface(awaits_upload(&scene->fading) ? &scene->fading : &scene->still, gpu);
        }
    }
    const bool ready =
        scene->mesh == MESH_MADE && scene->patches_waiting == 0 && !scene_has_uploads(scene);
    if (ready)
        release_recipe(scene);
    return ready;
}

static void release_surface(Surface *surface, const Gpu *gpu)
{
    if (surface->buffers)
        gpu->release_surface(gpu->context, surface->buffers);
    surface_drop_geometry(surface);
    free(surface->parts.items);
    *surface = (Surface){0};
}

void scene_retire(Scene *scene, const Gpu *gpu)
{
    release_surface(&scene->still, gpu);
    release_surface(&scene->fading, gpu);
    shape_free_triangles(&scene->shape);
}

void scene_drop_fade(Scene *scene, const Gpu *gpu)
{
    release_surface(&scene->fading, gpu);
    scene->fades_from = NULL;
}

void scene_destroy(Scene *scene, const Gpu *gpu)
{
    if (!scene)
        return;
    release_recipe(scene);
    scene_retire(scene, gpu);
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->shape.reliefs, &cursor));)
        if (--((Relief *)value->pointer)->users == 0)
            relief_destroy(value->pointer);
    cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->shape.patches, &cursor));) {
        Patch *patch = value->pointer;
        if (--patch->users > 0)
            continue;
        if (patch->texture)
            gpu->release_patch(gpu->context, patch->texture);
        free(patch->pixels);
        free(patch);
    }
    map_free(&scene->hidden);
    map_free(&scene->shape.reliefs);
    map_free(&scene->shape.patches);
    free(scene->pinned.items);
    free(scene->painted.items);
    free(scene);
}
