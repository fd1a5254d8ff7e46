// The viewsheds of the lattice points round the camera. They are worked out on the workers as the
// camera nears them, and cached. Only the render loop calls these.
#pragma once

#include "lod/occlusion.h"
#include "stream/workers.h"

typedef struct ViewshedCache ViewshedCache;

ViewshedCache *viewshed_cache_create(const TerrainInfo *info, Workers *workers);
// After the workers have finished and been collected.
void viewshed_cache_destroy(ViewshedCache *viewsheds);

// Valid until the next call. Before the first viewpoints are ready, it sees nothing.
const OcclusionView *viewshed_cache_update(ViewshedCache *viewsheds, const TerrainIndex *index,
                                           const View *view);
// Whether an update would now come out differently for the same view.
bool viewshed_cache_knows_more(const ViewshedCache *viewsheds);
