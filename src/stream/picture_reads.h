// The fetcher's reads from picture pyramids. Such a read decodes too, may find that there is no
// picture, and is cancelled once the camera has left it behind. Only the render loop calls these.
#pragma once

#include "source/source.h"
#include "stream/block_cache.h"
#include "stream/workers.h"

typedef struct PictureReads PictureReads;

PictureReads *picture_reads_create(const Source *source, BlockCache *cache, Workers *workers);
void picture_reads_destroy(PictureReads *reads);

// Sends for whichever of a picture and its mask are unsent.
void picture_reads_send(PictureReads *reads, BlockName name);
// After the plan's blocks have been touched.
void picture_reads_cancel_stale(PictureReads *reads);
int32_t picture_reads_count(const PictureReads *reads);

// By block_key, the Presence of each picture that has been read. It outlasts the blocks.
const Map *picture_reads_presence(const PictureReads *reads);
// Rises whenever that changes.
uint64_t picture_reads_version(const PictureReads *reads);
