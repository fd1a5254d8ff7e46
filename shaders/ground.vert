uniform mat4 view_projection; // of positions relative to the eye
uniform vec3 eye;             // relative to the mesh's origin
uniform float fade;
uniform vec3 up;
// These are Atmosphere's, in src/render/atmosphere.h.
uniform vec3 centre, sun;
uniform float haze_per_m, thinning_per_m, radius_m, in_space, space_haze, darkness;

layout(location = 0) in vec3 from;
layout(location = 1) in vec3 to;
layout(location = 2) in vec4 uvs;

// Both programs must put a shared vertex on the same spot, or cracks would open between parts.
invariant gl_Position;

// The texture's coordinates, and then those of the one that it fades from.
#ifdef FADING
#define PLACES vec4
#else
#define PLACES vec2
#endif
out PLACES places;
#ifdef RANGE
out vec3 from_eye;
#endif
#ifdef MULTISAMPLED
centroid out PLACES places_within;
centroid
#endif
out vec2 shares; // of the texture's colour, and of the haze's

void main()
{
    vec3 position = mix(from, to, fade) - eye;
    gl_Position = view_projection * vec4(position, 1.0);
    places = PLACES(uvs.zwxy);
#ifdef MULTISAMPLED
    places_within = places;
#endif
#ifdef RANGE
    from_eye = position;
#endif
    // The mean density of air that thins exponentially, along the way from the eye.
    float range = length(position);
    float climb = clamp((dot(position, up) + range * range * 0.5 / radius_m) * thinning_per_m, -12.0, 12.0);
    float density = abs(climb) < 0.01 ? 1.0 : (1.0 - exp(-climb)) / climb;
    // From space, the whole depth of the air at the slant of the line of sight.
    vec3 normal = normalize(position - centre);
    float slant = max(-dot(normal, position) / range, 0.0) + 0.04;
    float haze = 1.0 - exp(-mix(range * haze_per_m * density, space_haze / slant, in_space));
    float light = 1.0 - darkness * (1.0 - smoothstep(-0.15, 0.35, dot(normal, sun)));
    shares = light * vec2(1.0 - haze, haze);
}
