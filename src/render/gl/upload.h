// Textures and meshes as OpenGL objects, whose names are their handles.
#pragma once

#include "render/backend.h"

TextureId gl_create_texture(const TextureData *data, int32_t anisotropy);
// A vertex array, which takes its buffers with it when it is deleted.
MeshId gl_create_mesh(const MeshData *data);
