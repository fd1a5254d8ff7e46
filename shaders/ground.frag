// Light is already in the textures. On a software rasteriser every instruction here counts.
uniform sampler2D colours;
uniform vec3 haze_colour;

in vec2 uv;
in vec2 shares;
#ifdef FADING
uniform sampler2D from_colours;
uniform float fade;
in vec2 from_uv;
#endif

out vec4 colour;

void main()
{
    vec3 ground = texture(colours, uv).rgb;
#ifdef FADING
    ground = mix(texture(from_colours, from_uv).rgb, ground, fade);
#endif
    colour = vec4(ground * shares.x + haze_colour * shares.y, 1.0);
}
