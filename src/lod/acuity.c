#include "lod/acuity.h"

// Ground out of view counts as this many levels further off. That makes each window lie round the
// eye and lean towards what it looks at.
#define OUT_OF_VIEW_LEVELS 1.5
// Without anisotropic filtering, the mips take over when a texel's short side is this much under a
// pixel, and finer texels would never be fetched.
#define MIP_HEADROOM 1.6
// A few probes make good use of the same texels. Only a GPU's many are worth reading more for.
#define CHEAP_ANISOTROPY 4.0

typedef struct {
    Culler *culler;
    Tree tree;
    const Focus *magnifier;
    double slack;
} Survey;

double acuity_level(const View *view, Tree tree, double distance_m, double cell_m, double slack)
{
    const double bound_m =
        distance_m * acuity_slope(view->now.lens, view->settings.tolerance) * slack;
    return log2(bound_m * (tree == TREE_HEIGHT ? CLOSEST_HEIGHTS : 1) / cell_m);
}

// The distance at which ground that faced the eye would need the same level.
static double apparent_distance_m(const Survey *survey, const Piece *piece, Vec3 eye)
{
    const double distance_m = box_distance_m(&piece->box, eye);
    const Rect r = piece->samples;
    if (survey->tree == TREE_HEIGHT)
        return distance_m / magnifier_gain(survey->magnifier, r.x + r.width / 2.0,
                                           r.y + r.height / 2.0, r.width / 2.0);
    // A texel seen at a slant covers fewer pixels; the square root gives the side of that area.
    const double facing = box_facing(&piece->box, eye) + 1e-6;
    return distance_m / fmin(sqrt(facing), fmax(MIP_HEADROOM, survey->culler->view->anisotropy *
                                                                  MIP_HEADROOM / CHEAP_ANISOTROPY) *
                                               facing);
}

static Demand weigh(const Survey *survey, Node node)
{
    Culler *culler = survey->culler;
    const View *view = culler->view;
    const Pieces *pieces = culler_pieces(culler, survey->tree, node);
    const double margin = taper_samples(&view->settings, node), penalty = exp2(OUT_OF_VIEW_LEVELS);
    double least_cells = INFINITY, now_cells = INFINITY;
    uint64_t seen_pieces = 0;
    for (const Piece *piece = pieces->items; piece < pieces->items + pieces->count; piece++) {
        for (Vantage vantage = SEEN_WIDENED; vantage <= (view->moving ? SEEN_AHEAD : SEEN_WIDENED);
             vantage++) {
            const double cells =
                apparent_distance_m(survey, piece, culler->frusta[vantage].eye) / piece->cell_m;
            if (culler_is_below_horizon(culler, vantage, piece))
                continue;
            const bool seen = culler_is_in_frustum(culler, vantage, piece, margin);
            least_cells = fmin(least_cells, seen ? cells : penalty * cells);
            seen_pieces |= seen ? 1U << (piece - pieces->items) : 0;
            if (seen && cells < now_cells && vantage == SEEN_WIDENED &&
                culler_is_in_frustum(culler, SEEN_NOW, piece, 0))
                now_cells = cells;
        }
    }
    const double coarsest = acuity_level(view, survey->tree, least_cells, 1, survey->slack);
    return (Demand){node, coarsest, (double)count_ones(seen_pieces) / pieces->count,
                    coarsest < node.level + 1,
                    acuity_level(view, survey->tree, now_cells, 1, survey->slack) < node.level + 1};
}

bool acuity_survey(Culler *culler, Tree tree, const Focus *magnifier, double slack, size_t most,
                   Demands *out)
{
    const Survey survey = {culler, tree, magnifier, slack};
    const TerrainInfo *info = culler->index->info;
    out->count = 0;
    LIST_PUSH(*out, (Demand){node_root(info), node_root(info).level, 1, true, true});
    for (size_t i = 0; i < out->count && out->count <= most; i++) {
        const Demand parent = out->items[i];
        if (!parent.needed || !index_may_refine(culler->index, tree, parent.node))
            continue;
        for (int32_t child = 0; child < 4; child++) {
            if (!node_exists(info, node_child(parent.node, child)))
                continue;
            const Demand demand = weigh(&survey, node_child(parent.node, child));
            LIST_PUSH(*out, demand);
        }
    }
    return out->count <= most;
}
