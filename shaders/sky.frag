// The uniforms are those of Atmosphere in src/render/atmosphere.h.
uniform vec3 haze_colour, zenith_colour, below_colour;
uniform vec3 sun;
uniform float dip, spread, falloff, glare, darkness;
uniform vec2 limb;

in vec3 ray;
out vec4 colour;

void main()
{
    vec3 direction = ray * inversesqrt(dot(ray, ray));
    float height = direction.z + dip;
    vec3 sky = mix(haze_colour, height > 0.0 ? zenith_colour : below_colour, abs(height) / (abs(height) + spread));
    float towards_sun = dot(direction, sun);
    // In radii, to where the ray meets the planet or passes nearest it.
    float ahead = -limb.x * direction.z, reach = ahead - sqrt(max(ahead * ahead - limb.y * limb.y, 0.0));
    float day = smoothstep(-0.15, 0.35, limb.x * sun.z + clamp(reach, 0.0, limb.y) * towards_sun);
    sky *= exp(-max(height, 0.0) * falloff) * (1.0 - darkness * (1.0 - day));
    float from_sun = 1.0 - towards_sun;
    float glow = glare / (from_sun + 0.012) + 0.00006 / (from_sun + 0.00001);
    colour = vec4(mix(sky, vec3(1.0, 0.98, 0.92), min(glow, 1.0)), 1.0);
}
