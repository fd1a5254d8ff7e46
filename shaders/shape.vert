uniform vec4 part;  // the corner and size of the part of the picture that is being drawn
uniform vec2 depth; // the ground's depth is depth.x + depth.y / distance

layout(location = 0) in vec3 place;
layout(location = 1) in vec2 cover_in;
layout(location = 2) in vec4 ink_in;

out vec2 cover;
out vec4 ink;

void main()
{
    float z = place.z > 0.0 ? max(depth.x + depth.y / place.z, -1.0) : -1.0;
    gl_Position = vec4((2.0 * (place.xy - part.xy) / part.zw - 1.0) * vec2(1.0, -1.0), z, 1.0);
    cover = cover_in;
    ink = ink_in;
}
