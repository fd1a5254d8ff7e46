#include "scene/scene.h"

#include "scene/texture_paint.h"

typedef struct {
    Job job;
    Scene *scene;
    HeightPatch *heights; // at most one of these; neither for the mesh
    TexturePatch *patch;
} Task;

static void run_task(Job *job, int32_t worker)
{
    (void)worker;
    const Task *task = (Task *)job;
    Scene *scene = task->scene;
    const double start_s = clock_now_s();
    if (task->heights) {
        height_patch_make(task->heights, &scene->inputs);
    } else if (task->patch) {
        texture_paint(task->patch, &scene->inputs);
    } else {
        const View *view = &scene->inputs.view;
        patch_set_find_poles(&scene->patches);
        scene->mesh = view_mesh_make(&scene->patches, view, scene->inputs.mesh_slack);
        scene->still = morph_mesh_make(&scene->mesh, &scene->mesh, &view->now);
        if (scene->fades_from)
            scene->fading = morph_mesh_make(&scene->fades_from->mesh, &scene->mesh, &view->now);
    }
    workers_charge(scene->workers, task->heights || task->patch ? STAGE_STITCH : STAGE_MESH,
                   start_s);
}

static void finish_task(Job *job)
{
    Task *task = (Task *)job;
    Scene *scene = task->scene;
    if (task->heights) {
        scene->heights_waiting--;
    } else if (task->patch) {
        scene->textures_waiting--;
        LIST_PUSH(scene->painted, task->patch);
    } else {
        scene->meshing = MESH_MADE;
    }
    free(task);
}

static void submit(Scene *scene, HeightPatch *heights, TexturePatch *patch)
{
    Task *task = NEW(Task, 1);
    *task = (Task){{.run = run_task, .finish = finish_task}, scene, heights, patch};
    scene->heights_waiting += heights != NULL;
    scene->textures_waiting += patch != NULL;
    pool_submit(scene->workers->computers, &task->job, true);
}

uint64_t scene_choose_nodes(Fetcher *fetcher, const Plan *plan, const TerrainInfo *info,
                            Map nodes[TREE_COUNT])
{
    uint64_t hash = 0;
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_put(&nodes[tree], node_key(node_root(info)));
    for (size_t i = 0; i < plan->wishes.count; i++) {
        const Wish *wish = &plan->wishes.items[i];
        if (map_has(&nodes[wish->tree], node_key(node_parent(wish->node))) &&
            fetcher_node_state(fetcher, wish->tree, wish->node) == LOAD_READY) {
            map_put(&nodes[wish->tree], node_key(wish->node));
            hash += hash_add(wish->tree, node_key(wish->node) << 1);
        }
    }
    return hash;
}

static void pin_blocks(Scene *scene, const Plan *plan)
{
    SceneInputs *inputs = &scene->inputs;
    for (size_t w = 0; w < plan->wishes.count; w++) {
        const Wish *wish = &plan->wishes.items[w];
        BlockName names[MOST_NODE_BLOCKS];
        const bool chosen = map_has(&inputs->nodes[wish->tree], node_key(wish->node));
        for (int32_t i = chosen ? node_blocks(inputs->source->info, wish->tree, wish->node, names)
                                : 0;
             i-- > 0;) {
            Block *block = block_cache_pin(scene->cache, names[i]);
            if (!block)
                continue;
            map_put(&inputs->blocks, block_key(names[i].layer, names[i].id))->pointer = block;
            LIST_PUSH(scene->pinned, names[i]);
        }
    }
}

static void release_inputs(Scene *scene)
{
    while (scene->pinned.count)
        block_cache_unpin(scene->cache, scene->pinned.items[--scene->pinned.count]);
    map_free(&scene->inputs.blocks);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_free(&scene->inputs.nodes[tree]);
}

static void add_height_patch(Scene *scene, Leaf leaf, const Scene *previous)
{
    HeightPatch *heights = height_patch_create(&scene->inputs, leaf),
                *old =
                    previous ? map_pointer(&previous->patches.heights, node_key(leaf.area)) : NULL;
    if (old && old->hash == heights->hash) {
        height_patch_destroy(heights);
        (heights = old)->users++;
    } else {
        submit(scene, heights, NULL);
    }
    map_put(&scene->patches.heights, node_key(leaf.area))->pointer = heights;
    scene->bytes += height_patch_bytes(heights);
}

static void add_texture_patch(Scene *scene, Leaf leaf, const Scene *previous)
{
    TexturePatch *patch = texture_patch_create(&scene->inputs, leaf),
                 *old = previous ? map_pointer(&previous->patches.textures, node_key(leaf.area))
                                 : NULL;
    if (old && old->hash == patch->hash) {
        free(patch);
        (patch = old)->users++;
    } else {
        submit(scene, NULL, patch);
    }
    map_put(&scene->patches.textures, node_key(leaf.area))->pointer = patch;
    scene->bytes += texture_patch_bytes(patch);
}

Scene *scene_begin(const SceneInputs *inputs, const Plan *plan, Workers *workers, BlockCache *cache,
                   const Scene *previous, bool fade)
{
    const TerrainInfo *info = inputs->source->info;
    Scene *scene = NEW(Scene, 1);
    *scene = (Scene){.inputs = *inputs,
                     .patches = {.info = info, .exaggeration = inputs->view.settings.exaggeration},
                     .workers = workers,
                     .cache = cache,
                     .fades_from = fade ? previous : NULL};
    pin_blocks(scene, plan);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++) {
        Leaves leaves = {0};
        tree_leaves(info, &inputs->nodes[tree], &leaves);
        for (size_t i = 0; i < leaves.count; i++)
            (tree == TREE_HEIGHT ? add_height_patch : add_texture_patch)(scene, leaves.items[i],
                                                                         previous);
        free(leaves.items);
    }
    scene_advance(scene, NULL, 0);
    return scene;
}

void scene_note_hidden(Scene *scene, const OcclusionView *occlusion)
{
    const TerrainInfo *info = scene->patches.info;
    scene->occlusion = *occlusion;
    memset(scene->occlusion.points, 0, sizeof scene->occlusion.points);
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->patches.textures, &cursor));) {
        const Node area = ((const TexturePatch *)value->pointer)->leaf.area;
        if (!occlusion_sees(occlusion, info, rect_grown(node_samples(info, area), 1)))
            map_put(&scene->hidden, node_key(area));
    }
}

// Ridges are drawn at their true height only in the views that the scene was made for.
bool scene_hides_for(const Scene *scene, const Camera *camera)
{
    const View *view = &scene->inputs.view;
    return occlusion_holds_for(&scene->occlusion, scene->patches.info, camera) &&
           camera->tan_x == view->now.tan_x && camera->tan_y == view->now.tan_y &&
           vec3_dot(camera->forward, view->now.forward) >=
               cos(radians(view_margin_deg(view) / 2)) &&
           vec3_dot(camera->right, view->now.right) >= cos(radians(view_margin_deg(view) / 2));
}

bool scene_has_uploads(const Scene *scene)
{
    return scene->painted.count ||
           (scene->meshing == MESH_MADE &&
            (morph_mesh_awaits_upload(&scene->still) || morph_mesh_awaits_upload(&scene->fading)));
}

static void upload_patch(TexturePatch *patch, RenderBackend *backend)
{
    const TextureData data = {TEXTURE_RGBA, patch->texels.width, patch->texels.height,
                              PATCH_MIPS,   patch->blocky,       patch->pixels};
    patch->texture = backend->methods->create_texture(backend, &data);
    free(patch->pixels);
    patch->pixels = NULL;
}

bool scene_advance(Scene *scene, RenderBackend *backend, double deadline_s)
{
    if (scene->meshing == MESH_NOT_BEGUN && scene->heights_waiting == 0) {
        scene->meshing = MESH_WAITING;
        submit(scene, NULL, NULL);
    }
    for (bool in_time = backend != NULL; in_time && scene_has_uploads(scene);
         in_time = clock_now_s() < deadline_s) {
        if (scene->painted.count)
            upload_patch(scene->painted.items[--scene->painted.count], backend);
        else
            morph_mesh_upload_next(
                morph_mesh_awaits_upload(&scene->fading) ? &scene->fading : &scene->still, backend);
    }
    const bool ready =
        scene->meshing == MESH_MADE && scene->textures_waiting == 0 && !scene_has_uploads(scene);
    if (ready)
        release_inputs(scene);
    return ready;
}

void scene_retire(Scene *scene, RenderBackend *backend)
{
    morph_mesh_free(&scene->still, backend);
    morph_mesh_free(&scene->fading, backend);
    view_mesh_free(&scene->mesh);
}

void scene_drop_fade(Scene *scene, RenderBackend *backend)
{
    morph_mesh_free(&scene->fading, backend);
    scene->fades_from = NULL;
}

void scene_destroy(Scene *scene, RenderBackend *backend)
{
    if (!scene)
        return;
    release_inputs(scene);
    scene_retire(scene, backend);
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->patches.heights, &cursor));)
        if (--((HeightPatch *)value->pointer)->users == 0)
            height_patch_destroy(value->pointer);
    cursor = 0;
    for (const MapValue *value; (value = map_next(&scene->patches.textures, &cursor));) {
        TexturePatch *patch = value->pointer;
        if (--patch->users > 0)
            continue;
        if (patch->texture)
            backend->methods->destroy_texture(backend, patch->texture);
        free(patch->pixels);
        free(patch);
    }
    map_free(&scene->hidden);
    map_free(&scene->patches.heights);
    map_free(&scene->patches.textures);
    free(scene->pinned.items);
    free(scene->painted.items);
    free(scene);
}
