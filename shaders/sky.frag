uniform vec3 haze_colour;
uniform vec3 sun;
uniform float dip; // the sine of the horizon's angle below level

in vec3 ray;
out vec4 colour;

const vec3 ZENITH = vec3(0.20, 0.42, 0.80);
const vec3 BELOW = vec3(0.47, 0.57, 0.70);

void main()
{
    vec3 direction = ray * inversesqrt(dot(ray, ray));
    float height = direction.z + dip;
    vec3 sky = mix(haze_colour, height > 0.0 ? ZENITH : BELOW, abs(height) / (abs(height) + 0.28));
    float from_sun = 1.0 - dot(direction, sun);
    float glow = 0.004 / (from_sun + 0.012) + 0.00006 / (from_sun + 0.00001);
    colour = vec4(mix(sky, vec3(1.0, 0.98, 0.92), min(glow, 1.0)), 1.0);
}
