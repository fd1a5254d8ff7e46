#include "locate/terrain_request.h"

static const Option web_table[] = {
    {"--base", OPTION_TEXT, offsetof(WebRequest, base), "SOURCE|world",
     "the surroundings that TERRAIN is set into", 0, 0},
    {"--base-imagery", OPTION_TEXT, offsetof(WebRequest, base_imagery), "SOURCE",
     "the imagery of those", 0, 0},
    {"--offline", OPTION_FLAG, offsetof(WebRequest, offline), NULL, "use only what is cached", 0,
     0},
    {0},
};

TerrainRequest terrain_request_default(const char *name, const Listener *listener)
{
    return (TerrainRequest){
        .name = name, .pack = import_options_default(), .near = {NAN, NAN}, .listener = *listener};
}

OptionGroup terrain_request_group(TerrainRequest *request, const Listener *listener)
{
    *request = terrain_request_default(request->name, listener);
    OptionGroup group = import_options_group(&request->pack, &request->pack_arguments);
    group.title = "Terrain options";
    return group;
}

OptionGroup web_request_group(TerrainRequest *request)
{
    return (OptionGroup){"Web tiles", web_table, &request->web, NULL};
}

void terrain_request_free(TerrainRequest *request)
{
    free(request->pack.imagery.items);
    free(request->pack_arguments.items);
}
