in vec3 from_eye;
out float range;

void main()
{
    range = length(from_eye);
#ifdef DISCARDS_BACK_FACES
    if (!gl_FrontFacing)
        discard;
#endif
}
