// A mesh in three dimensions, ready to be written.
#pragma once

#include "base/bytes.h"
#include "mesh/mesh.h"

// A sample's place is x = across * column + shear * row and y = down * row + top.
typedef struct {
    double across, shear, down, top;
    double exaggeration;
} Placement;

typedef struct {
    float position[3]; // z is up
    MeshPoint place;
    float within[2]; // how far beyond that sample it lies, in cells
} ModelVertex;

// Triangles run counter-clockwise seen from outside.
typedef struct {
    LIST(ModelVertex) vertices;
    LIST(uint32_t) indices;
    // For formats that carry a picture: a JPEG, and u = column * scale[0] + offset[0], v likewise.
    Bytes texture;
    const char *credit; // one line; may be NULL or empty
    double uv_scale[2], uv_offset[2];
} Model;

Model model_from_mesh(const Mesh *mesh, const Heights *heights, const Placement *placement);
// Moves the model so that each coordinate starts from 0, and multiplies them.
void model_scale_from_corner(Model *model, double scale);
// The larger of its extents along x and y.
double model_width(const Model *model);
// Twice its area long.
void model_face_normal(const Model *model, size_t triangle, double normal[3]);
void model_free(Model *model);
