uniform sampler2D atlas;

in vec2 cover;
in vec4 ink;
out vec4 colour;

void main()
{
    float share = cover.x < 0.0 ? clamp(-cover.x - abs(cover.y), 0.0, 1.0)
                                : textureLod(atlas, cover / vec2(textureSize(atlas, 0)), 0.0).r;
    colour = vec4(ink.rgb, ink.a * share);
}
