uniform sampler2D atlas;

in vec2 cover;
in vec4 ink;
out vec4 colour;

void main()
{
    float share = cover.x < 0.0 ? clamp(-cover.x - abs(cover.y), 0.0, 1.0)
                                : texelFetch(atlas, ivec2(cover), 0).r;
    colour = vec4(ink.rgb, ink.a * share);
}
