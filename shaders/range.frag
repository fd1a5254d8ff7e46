in vec3 from_eye;
out float range;

void main()
{
    range = length(from_eye);
}
