// Light is already in the textures. On a software rasteriser every instruction here counts.
uniform sampler2D colours;
uniform vec3 haze_colour;

#ifdef FADING
#define PLACES vec4
uniform sampler2D from_colours;
uniform float fade;
#else
#define PLACES vec2
#endif
in PLACES places;

#ifdef MULTISAMPLED
centroid in PLACES places_within;
#define FETCH(image, uv) fetch(image, places.uv, places_within.uv)

// A pixel's centre may lie outside its triangle, and if that is seen edge on, far away on the
// ground. The centroid never does, but is unevenly spaced, which spoils filtering. So it is used
// only where the two are further apart than a patch's margin is wide.
vec4 fetch(sampler2D image, vec2 centre, vec2 within)
{
    ivec2 size = textureSize(image, 0);
    float apart = length((centre - within) * vec2(size));
    // llvmpipe's anisotropic filter visits every texel of a footprint, and would take many seconds
    // over one that is thousands of patches wide.
    vec4 filtered = texture(image, clamp(centre, -0.5, 1.5));
    if (apart < 10.0)
        return filtered;
    ivec2 texel = clamp(ivec2(within * vec2(size)), ivec2(0), size - 1);
    return mix(filtered, texelFetch(image, texel, 0), smoothstep(10.0, 20.0, apart));
}

centroid
#else
#define FETCH(image, uv) texture(image, places.uv)
#endif
in vec2 shares;

out vec4 colour;

void main()
{
    vec3 ground = FETCH(colours, xy).rgb;
#ifdef FADING
    ground = mix(FETCH(from_colours, zw).rgb, ground, fade);
#endif
    colour = vec4(ground * shares.x + haze_colour * shares.y, 1.0);
#ifdef DISCARDS_BACK_FACES
    if (!gl_FrontFacing)
        discard;
#endif
}
