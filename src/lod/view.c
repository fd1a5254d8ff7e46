#include "lod/view.h"

// A cell's error counts a quarter of its largest, and the limit on it is under two bounds.
#define STRICTNESS 8.0
// Far enough from 1 that the magnifier's rim is plain to see in a wireframe.
#define GAIN_OUTSIDE 0.3
#define GAIN_INSIDE 5.0
// A tenth of a second of a brisk turn; and at rest, room for rounding.
#define MOVING_MARGIN_DEG 3.0
#define RESTING_MARGIN_DEG 0.5

ViewSettings settings_default(void)
{
    return (ViewSettings){.stitching = DEFAULT_STITCHING,
                          .tolerance = 1,
                          .exaggeration = 1,
                          .resolutions = PAPERS_RESOLUTIONS,
                          .levels = {0, 2, 3},
                          .occlusion = true};
}

uint64_t settings_hash(const ViewSettings *settings)
{
    return hash_add_bytes(0, settings, sizeof *settings);
}

uint64_t settings_hash_for_patches(const ViewSettings *settings)
{
    ViewSettings kept = *settings;
    kept.tolerance = 0;
    kept.focus = (Focus){0};
    kept.wavelet_criterion = kept.by_importance = kept.magnifier = kept.occlusion =
        kept.strict_heights = false;
    return settings_hash(&kept);
}

double settings_strictness(const ViewSettings *settings)
{
    return settings->strict_heights ? STRICTNESS : 1;
}

double magnifier_gain(const Focus *focus, double x, double y, double reach)
{
    return focus_is_set(focus) ? mix(GAIN_OUTSIDE, GAIN_INSIDE, focus_weight(focus, x, y, reach))
                               : 1;
}

double view_margin_deg(const View *view)
{
    return view->moving ? MOVING_MARGIN_DEG : RESTING_MARGIN_DEG;
}
