uniform mat4 view_projection; // of positions relative to the eye
uniform vec3 eye;             // relative to the mesh's origin
uniform float fade;
uniform vec3 up;
uniform vec3 air; // haze per metre at the eye; thinning per metre of height; 1 / earth's diameter

layout(location = 0) in vec3 from;
layout(location = 1) in vec3 to;
layout(location = 2) in vec4 uvs;

// Both programs must put a shared vertex on the same spot, or cracks would open between parts.
invariant gl_Position;

out vec2 uv;
#ifdef FADING
out vec2 from_uv;
#endif
#ifdef RANGE
out vec3 from_eye;
#endif
out float haze;

void main()
{
    vec3 position = mix(from, to, fade) - eye;
    gl_Position = view_projection * vec4(position, 1.0);
    uv = uvs.zw;
#ifdef FADING
    from_uv = uvs.xy;
#endif
#ifdef RANGE
    from_eye = position;
#endif
    // The mean density of air that thins exponentially, along the way from the eye.
    float range = length(position);
    float climb = clamp((dot(position, up) + range * range * air.z) * air.y, -12.0, 12.0);
    float density = abs(climb) < 0.01 ? 1.0 : (1.0 - exp(-climb)) / climb;
    haze = 1.0 - exp(-range * air.x * density);
}
