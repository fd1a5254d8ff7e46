#include "lod/culling.h"

Culler culler_make(const TerrainIndex *index, const View *view)
{
    Culler culler = {.index = index, .view = view};
    for (int32_t vantage = 0; vantage < SEEN_COUNT; vantage++) {
        const Camera *camera = vantage == SEEN_AHEAD ? &view->ahead : &view->now;
        culler.frusta[vantage] =
            camera_frustum(camera, vantage == SEEN_NOW ? 0 : view_margin_deg(view));
        culler.horizons[vantage] =
            terrain_horizon(index->info, camera, view->settings.exaggeration);
    }
    return culler;
}

void culler_free(Culler *culler)
{
    for (int32_t tree = 0; tree < TREE_COUNT; tree++) {
        size_t cursor = 0;
        for (const MapValue *value; (value = map_next(&culler->pieces[tree], &cursor));)
            free(value->pointer);
        map_free(&culler->pieces[tree]);
    }
}

int32_t taper_samples(const ViewSettings *settings, Node node)
{
    return ceil_i32(node_span(node.level) * (1 - settings->stitching.taper[0]) / 4);
}

const Pieces *culler_pieces(Culler *culler, Tree tree, Node node)
{
    Pieces *pieces = map_pointer(&culler->pieces[tree], node_key(node));
    if (pieces)
        return pieces;
    // Heights beside a missing node are tapered, and may be nearer and higher than its own.
    const TerrainInfo *info = culler->index->info;
    const ViewSettings *settings = &culler->view->settings;
    const int32_t margin = tree == TREE_HEIGHT ? taper_samples(settings, node) : 0;
    const Rect affected =
        rect_overlap(rect_grown(node_samples(info, node), margin), grid_ground(&info->grid));
    pieces = NEW(Pieces, 1);
    *pieces = bounds_pieces(culler->index, node.level + 1, affected, settings->exaggeration);
    return map_put(&culler->pieces[tree], node_key(node))->pointer = pieces;
}

bool culler_is_below_horizon(const Culler *culler, Vantage vantage, const Piece *piece)
{
    const double *half_m = piece->box.half_m;
    return horizon_hides(&culler->horizons[vantage], piece->box.centre,
                         vec3_length((Vec3){half_m[0], half_m[1], half_m[2]}), piece->top_m);
}

bool culler_is_in_frustum(const Culler *culler, Vantage vantage, const Piece *piece, double margin)
{
    return box_in_view(&piece->box, &culler->frusta[vantage], margin * piece->cell_m);
}
