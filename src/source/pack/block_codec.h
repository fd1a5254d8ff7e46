// Entropy coding of single blocks through OpenJPEG.
//
// OpenJPEG has no call for subbands, so a block travels as a tiny one-level image whose LL band is
// zero. That image's detail packets are valid, unchanged, in the big codestream.
// Any thread may call.
#pragma once

#include "base/bytes.h"
#include "source/terrain_info.h"

enum { EMPTY_PACKET = 0 }; // its one byte

// Appends one component's packet. `plane` is transformed, or a root's samples, and is overwritten.
// Its magnitudes are already shifted right by `dropped_planes`.
bool block_encode(const Kernels *kernels, IntPlane plane, bool root, int32_t bits,
                  int32_t dropped_planes, Bytes *packets, Error *error);

// Decodes a block's packets, which may be any bytes. NULL on failure; free() the block.
Block *block_decode(const Kernels *kernels, const Layer *layer, BlockId id, const uint8_t *packets,
                    size_t size, Error *error);
