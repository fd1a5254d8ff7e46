#include "scene/frame.h"

static bool part_in_view(const MeshPart *part, Vec3 origin, const Frustum *frustum,
                         const Horizon *horizon)
{
    const Vec3 low = vec3_load(part->bounds.low), high = vec3_load(part->bounds.high),
               half = vec3_scale(vec3_sub(high, low), 0.5);
    const Box box = {vec3_add(origin, vec3_add(low, half)),
                     {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                     {half.x, half.y, half.z}};
    return part->index_count > 0 && box_in_view(&box, frustum, 0) &&
           !horizon_hides(horizon, box.centre, vec3_length(half), part->top_m);
}

static bool part_is_behind(const PatchSet *patches, const Plan *plan, const MeshPart *part)
{
    const Rect samples = node_samples(patches->info, part->to->leaf.area);
    const HeightPatch *heights = patch_set_heights(patches, 0, samples.x + (samples.width - 1) / 2,
                                                   samples.y + (samples.height - 1) / 2);
    return plan_is_finer(plan, TREE_TEXTURE, part->to->leaf) ||
           plan_is_finer(plan, TREE_HEIGHT, heights->leaf);
}

void frame_show(Frame *frame, const Scene *leaving, const Scene *scene, float fade,
                const Plan *plan, const Camera *asked)
{
    const PatchSet *from = leaving ? &leaving->patches : NULL, *to = &scene->patches;
    frame->ground = (Ground){to->info, from, to, fade,
                             mix((from ? from : to)->exaggeration, to->exaggeration, fade)};
    frame->morph = scene->fading.parts.count ? &scene->fading : &scene->still;
    frame->windows = &scene->inputs.windows;
    frame->parts.count = frame->triangles = 0;
    const Camera camera = camera_like(asked, asked->pose, frame->ground.exaggeration);
    const Frustum frustum = camera_frustum(&camera, 0.01);
    const Horizon horizon = terrain_horizon(to->info, &camera, frame->ground.exaggeration);
    const bool hiding = scene->hidden.count && scene_hides_for(scene, &camera) &&
                        (!leaving || scene_hides_for(leaving, &camera));
    double behind = 0, patches = 0;
    for (size_t i = 0; i < frame->morph->parts.count; i++) {
        const MeshPart *part = &frame->morph->parts.items[i];
        if (!part_in_view(part, frame->morph->origin, &frustum, &horizon) ||
            (hiding && part->to && !part->beyond_patch &&
             map_has(&scene->hidden, node_key(part->to->leaf.area))))
            continue;
        LIST_PUSH(frame->parts, part);
        frame->triangles += part->index_count / 3;
        if (part->to && !part->beyond_patch) {
            patches++;
            behind += part_is_behind(to, plan, part) ? 1 : 0;
        }
    }
    frame->behind = behind / fmax(patches, 1);
}

int32_t frame_arrived_level(const Frame *frame, const Plan *plan, const Window *window,
                            int32_t tile)
{
    const TerrainInfo *info = frame->ground.info;
    int32_t level =
        frame->morph ? window_tile_level(info, TREE_TEXTURE, window, tile) : node_root(info).level;
    for (size_t i = 0; i < frame->parts.count; i++) {
        const TexturePatch *patch = frame->parts.items[i]->to;
        if (patch && window_tiles_under(info, window, patch->leaf.area) >> tile & 1 &&
            plan_is_finer(plan, TREE_TEXTURE, patch->leaf))
            level = max_i32(level, patch->leaf.level);
    }
    return level;
}
