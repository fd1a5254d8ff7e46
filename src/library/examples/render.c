// Draws an overview of any terrain into a picture, with no display.
//
//     cc render.c $(pkg-config --cflags --libs terrawave) -o render
//     ./render demo out.ppm
#include <stdio.h>
#include <stdlib.h>

#include <terrawave.h>

static int write_ppm(const char *path, const tw_camera *camera, const uint8_t *rgb, size_t size)
{
    FILE *file = fopen(path, "wb");
    int ok = file && fprintf(file, "P6\n%d %d\n255\n", camera->width, camera->height) > 0 &&
             fwrite(rgb, 1, size, file) == size;
    if (file && fclose(file) != 0)
        ok = 0;
    if (!ok)
        perror(path);
    return ok;
}

int main(int count, char **arguments)
{
    if (count != 3) {
        fputs("usage: render TERRAIN OUT.ppm\n", stderr);
        return 2;
    }
    tw_error error;
    tw_terrain *terrain = tw_open(arguments[1], NULL, &error);
    if (!terrain) {
        fprintf(stderr, "render: %s\n", error.message);
        return 1;
    }
    tw_camera camera = TW_INIT(tw_camera);
    tw_get_camera(terrain, &camera, NULL);
    const size_t size = 3 * (size_t)camera.width * (size_t)camera.height;
    uint8_t *rgb = malloc(size);

    tw_status status = tw_settle(terrain, &error);
    if (status == TW_INCOMPLETE) // there is still a picture
        fprintf(stderr, "render: %s\n", error.message);
    if ((status != TW_OK && status != TW_INCOMPLETE) ||
        tw_draw_colour(terrain, rgb, size, &error) != TW_OK) {
        fprintf(stderr, "render: %s\n", error.message);
        status = TW_FAILED;
    } else if (!write_ppm(arguments[2], &camera, rgb, size)) {
        status = TW_FAILED;
    }
    free(rgb);
    tw_close(terrain);
    return (int)status;
}
