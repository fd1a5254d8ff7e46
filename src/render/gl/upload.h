// Textures and meshes as OpenGL objects, whose names are their handles.
#pragma once

#include "render/backend.h"

TextureId gl_create_texture(RenderBackend *backend, const TextureData *data);
MeshId gl_create_mesh(RenderBackend *backend, const MeshData *data);
void gl_destroy_texture(RenderBackend *backend, TextureId texture);
void gl_destroy_mesh(RenderBackend *backend, MeshId mesh);
