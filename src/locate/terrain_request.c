#include "locate/terrain_request.h"

OptionGroup terrain_request_group(TerrainRequest *request, const Listener *listener)
{
    request->pack = import_options_default();
    request->listener = *listener;
    OptionGroup group = import_options_group(&request->pack, &request->pack_arguments);
    group.title = "When TERRAIN is a raster";
    return group;
}

void terrain_request_free(TerrainRequest *request)
{
    free(request->pack.imagery.items);
    free(request->pack_arguments.items);
}
