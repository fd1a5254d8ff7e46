#include "app/renderer_options.h"

#include "render/gl/gl_backend.h"

static const Option table[] = {
    {"--renderer", OPTION_CHOICE, offsetof(RendererOptions, choice), "auto|gl",
     "what draws the picture (auto)", 0, 0},
    {0},
};

OptionGroup renderer_options_group(RendererOptions *options)
{
    return (OptionGroup){"Renderer", table, options, NULL};
}

RenderBackend *renderer_open_headless(const RendererOptions *options, Error *error)
{
    (void)options;
    return gl_backend_create_headless(error);
}
