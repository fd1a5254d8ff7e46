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

// A multisampled pixel's centre may lie outside its triangle, and for one seen edge on, far away on
// the ground. So colour is taken from within, but the footprint from the centres, which are evenly
// spaced.
#ifdef MULTISAMPLED
#define FETCH(image, uv) textureGrad(image, places_within.uv, dFdx(places.uv), dFdy(places.uv))
centroid in PLACES places_within;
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
}
