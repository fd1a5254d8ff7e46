// The JPEG 2000 syntax that surrounds packets: markers and JP2 boxes (ISO/IEC 15444-1).
#pragma once

#include "base/bytes.h"
#include "wavelet/pyramid.h"

enum { MARKER_SOT = 0xff90, MARKER_SOD = 0xff93, MARKER_EOC = 0xffd9, MARKER_BYTES = 2 };

// One tile, one layer, reversible 5/3, RPCL, 256x256 precincts, 64x64 code-blocks.
typedef struct {
    Pyramid pyramid;
    int32_t bits;
    bool is_signed;
    bool colour_transform;
    int32_t exponent; // of LL; HL and LH have one more, HH two
} Codestream;

// The exponent for samples of this many bits: one more for the RCT and one for the low-pass gain.
int32_t codestream_exponent(int32_t bits);

void codestream_append_header(const Codestream *shape, Bytes *out);

// All that comes before a tile-part's packets. With `count` above 0 it lists their sizes in PLT.
void codestream_append_tile_part(int32_t part, int32_t parts, const uint32_t *packet_sizes,
                                 size_t count, uint64_t packet_bytes, Bytes *out);

// Changes the number of parts in such a header.
void codestream_set_tile_part_count(Bytes *header, int32_t parts);

// The boxes of a .jp2 file, up to where its codestream starts. `geotiff`, if not empty, becomes the
// GeoJP2 box.
void jp2_append_boxes(const Codestream *shape, const Bytes *geotiff, uint64_t codestream_bytes,
                      Bytes *out);
