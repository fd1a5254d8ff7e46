#include "render/cpu/resources.h"

_Static_assert(sizeof(Vertex) == FIELD_COUNT * sizeof(float), "a Vertex is only its fields");

CpuTexture *cpu_texture_create(const TextureData *data)
{
    const size_t texel_bytes = data->format == TEXTURE_RGBA ? 4 : 1;
    CpuTexture head = {.format = data->format,
                       .blocky = data->blocky,
                       .mip_count = min_i32(data->mips, MOST_MIPS)};
    size_t starts[MOST_MIPS] = {0}, size = 0, room = 0;
    for (int32_t level = 0; level < head.mip_count; level++) {
        const int32_t width = data->width >> level, height = data->height >> level;
        head.mips[level] =
            (Mip){width, height, NULL, {(float)(width - 1) * 256, (float)(height - 1) * 256}};
        starts[level] = size;
        size += (size_t)at(0, height, width) * texel_bytes;
        const size_t reach =
            size + (size_t)at(WINDOW_WIDTH, WINDOW_HEIGHT - 1, width) * texel_bytes;
        room = reach > room ? reach : room;
    }
    CpuTexture *texture = memory_new(1, sizeof head + room);
    *texture = head;
    memcpy(texture->bytes, data->pixels, size);
    memset(texture->bytes + size, 0, room - size);
    for (int32_t level = 0; level < head.mip_count; level++)
        texture->mips[level].texels = texture->bytes + starts[level];
    return texture;
}

CpuMesh *cpu_mesh_create(const MeshData *data)
{
    const size_t count = data->vertex_count, stride = count + MOST_LANES;
    CpuMesh *mesh = memory_new(1, sizeof *mesh + FIELD_COUNT * stride * sizeof(float) +
                                      data->index_count * sizeof(uint32_t));
    mesh->stride = stride;
    mesh->indices = (uint32_t *)(mesh->fields + FIELD_COUNT * stride);
    for (size_t i = 0; i < stride; i++) {
        float fields[FIELD_COUNT] = {0};
        if (i < count)
            memcpy(fields, &data->vertices[i], sizeof fields);
        for (size_t field = 0; field < FIELD_COUNT; field++)
            mesh->fields[field * stride + i] = fields[field];
    }
    if (data->index_count)
        memcpy(mesh->indices, data->indices, data->index_count * sizeof(uint32_t));
    return mesh;
}

uint32_t handles_add(Handles *handles, void *resource)
{
    if (handles->vacant.count == 0) {
        LIST_PUSH(handles->slots, resource);
        return (uint32_t)handles->slots.count;
    }
    const uint32_t handle = handles->vacant.items[--handles->vacant.count];
    handles->slots.items[handle - 1] = resource;
    return handle;
}

void *handles_find(const Handles *handles, uint32_t handle)
{
    return handle && handle <= handles->slots.count ? handles->slots.items[handle - 1] : NULL;
}

void *handles_take(Handles *handles, uint32_t handle)
{
    void *resource = handles_find(handles, handle);
    if (resource) {
        LIST_PUSH(handles->vacant, handle);
        handles->slots.items[handle - 1] = NULL;
    }
    return resource;
}

void handles_free(Handles *handles)
{
    for (size_t i = 0; i < handles->slots.count; i++)
        free(handles->slots.items[i]);
    free(handles->slots.items);
    free(handles->vacant.items);
    *handles = (Handles){0};
}
