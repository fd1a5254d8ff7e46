#include "engine/renderer.h"

#include "render/cpu/cpu_backend.h"
#include "render/gl/gl_backend.h"
#include "render/gl/gpu.h"

static const Option table[] = {
    {"--renderer", OPTION_CHOICE, offsetof(RendererOptions, choice), "auto|gl|cpu",
     "what draws the picture (auto: OpenGL where there is a GPU)", 0, 0},
    {"--gl-quality", OPTION_CHOICE, offsetof(RendererOptions, gl_quality), "auto|full|fast",
     "OpenGL's multisampling and anisotropy (auto: full on a GPU)", 0, 0},
    {0},
};

OptionGroup renderer_options_group(RendererOptions *options)
{
    return (OptionGroup){"Renderer", table, options, NULL};
}

RenderBackend *renderer_open_cpu(const RendererOptions *options, bool for_display)
{
    return cpu_backend_create(
        &(CpuOptions){.threads = options->threads,
                      .supersample = options->supersample,
                      .vectors = options->plain_c ? VECTORS_PLAIN : VECTORS_BEST,
                      .for_display = for_display});
}

RenderBackend *renderer_open_headless(const RendererOptions *options, Error *error)
{
    const GlOptions gl = {.quality = (GlQuality)options->gl_quality,
                          .supersample = options->supersample,
                          .gpu_only = options->choice == RENDERER_AUTO};
    if (options->choice == RENDERER_GL)
        return gl_backend_create_headless(&gl, error);
    Error ignored;
    RenderBackend *backend = options->choice == RENDERER_AUTO && gpu_may_exist()
                                 ? gl_backend_create_headless(&gl, &ignored)
                                 : NULL;
    return backend ? backend : renderer_open_cpu(options, false);
}

RenderBackend *renderer_open_guest(GlLoader loader, Error *error)
{
    return gl_backend_create(loader, &(GlOptions){.guest = true}, error);
}
