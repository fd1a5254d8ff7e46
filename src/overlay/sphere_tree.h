// Nested spheres round many things on the ground, so that work follows what is in view.
#pragma once

#include "features/map_layer.h"
#include "overlay/drape.h"

typedef struct {
    Site site;
    float radius_m, above_m; // how far it reaches from its site, and over the ground
    float weight;            // what its owner goes by, such as its size or its importance
    uint32_t id;
} SphereItem;

typedef struct {
    // As for an item, over all of its own. The weight and id are the heaviest's.
    SphereItem bounds;
    uint32_t first, count; // among the tree's items
    uint32_t children;     // the first of two; 0 in a leaf
} SphereNode;

typedef LIST(SphereItem) SphereItems;

// Zero is empty. The root is the first node, and a leaf has its items heaviest first.
typedef struct {
    SphereItems items;
    LIST(SphereNode) nodes;
} SphereTree;

// Takes over the items.
SphereTree sphere_tree_build(SphereItems items, Body body, uint32_t most_in_leaf);
// Of those of one kind that are near the terrain. Ids are their numbers, and weights their sizes.
SphereTree sphere_tree_of_features(const MapLayer *layer, FeatureKind kind, const Grid *grid,
                                   uint32_t most_in_leaf);
void sphere_tree_free(SphereTree *tree);

// As drape_distance_m.
double sphere_distance_m(const SphereItem *sphere, Drape *drape);

// For each leaf in view whose weight is more than `least_per_m` times its distance, nearer first.
typedef void LeafVisitor(void *context, const SphereNode *leaf, double distance_m);
void sphere_tree_visit(const SphereTree *tree, Drape *drape, double least_per_m, LeafVisitor *visit,
                       void *context);
