#include "source/pack/block_codec.h"

#include <openjpeg.h>

#include "source/pack/codestream.h"

// Wide enough that the decoder never clips the tiny image.
enum { DECODED_BITS = 26, STREAM_BUFFER_BYTES = 16384 };

typedef struct {
    Bytes bytes;
    size_t position;
} Memory;

static OPJ_SIZE_T write_memory(void *data, OPJ_SIZE_T size, void *user)
{
    bytes_append(&((Memory *)user)->bytes, data, size);
    return size;
}

static OPJ_SIZE_T read_memory(void *out, OPJ_SIZE_T size, void *user)
{
    Memory *memory = user;
    size = min_size(size, memory->bytes.count - memory->position);
    memcpy(out, memory->bytes.items + memory->position, size);
    memory->position += size;
    return size ? size : (OPJ_SIZE_T)-1;
}

static opj_stream_t *open_memory(Memory *memory, bool reading)
{
    opj_stream_t *stream = opj_stream_create(STREAM_BUFFER_BYTES, reading);
    opj_stream_set_user_data(stream, memory, NULL);
    opj_stream_set_user_data_length(stream, memory->bytes.count);
    opj_stream_set_read_function(stream, read_memory);
    opj_stream_set_write_function(stream, write_memory);
    return stream;
}

static bool is_all_zero(IntPlane plane)
{
    int32_t any = 0;
    for (int32_t y = 0; y < plane.height && !any; y++)
        for (int32_t x = 0; x < plane.width; x++)
            any |= plane.samples[at(x, y, plane.stride)];
    return !any;
}

static bool compress(IntPlane plane, int32_t levels, int32_t precision, Memory *out)
{
    opj_image_cmptparm_t component = {.dx = 1,
                                      .dy = 1,
                                      .w = (uint32_t)plane.width,
                                      .h = (uint32_t)plane.height,
                                      .prec = (uint32_t)precision,
                                      .sgnd = 1};
    opj_image_t *image = opj_image_create(1, &component, OPJ_CLRSPC_GRAY);
    if (!image)
        return false;
    image->x1 = component.w;
    image->y1 = component.h;
    for (int32_t y = 0; y < plane.height; y++)
        memcpy(image->comps[0].data + at(0, y, plane.width), plane.samples + at(0, y, plane.stride),
               component.w * sizeof(int32_t));

    opj_cparameters_t settings;
    opj_set_default_encoder_parameters(&settings);
    settings.numresolution = levels + 1;
    settings.tcp_numlayers = 1;
    settings.cp_disto_alloc = 1;
    // The encoder refuses a level that is wider than its tile, as in a block one sample across.
    settings.tile_size_on = OPJ_TRUE;
    settings.cp_tdx = settings.cp_tdy = 2 * BLOCK_SIZE;

    opj_codec_t *codec = opj_create_compress(OPJ_CODEC_J2K);
    opj_stream_t *stream = open_memory(out, false);
    const bool ok = opj_setup_encoder(codec, &settings, image) &&
                    opj_start_compress(codec, image, stream) && opj_encode(codec, stream) &&
                    opj_end_compress(codec, stream);
    opj_stream_destroy(stream);
    opj_destroy_codec(codec);
    opj_image_destroy(image);
    return ok;
}

// Where the packets of a one-tile-part codestream start.
static size_t skip_markers(const Bytes *stream)
{
    size_t position = 2;
    while (position + 4 <= stream->count &&
           bytes_read_be(stream->items + position, 2) != MARKER_SOD)
        position += 2 + bytes_read_be(stream->items + position + 2, 2);
    return position + 2;
}

bool block_encode(const Kernels *kernels, IntPlane plane, bool root, int32_t bits,
                  int32_t dropped_planes, Bytes *packets, Error *error)
{
    const IntPlane low = lifting_band(plane, BAND_LL);
    for (int32_t y = 0; y < low.height && !root; y++)
        memset(low.samples + at(0, y, low.stride), 0, (size_t)low.width * sizeof(int32_t));
    if (is_all_zero(plane)) {
        LIST_PUSH(*packets, EMPTY_PACKET);
        return true;
    }
    if (!root)
        lifting_inverse(kernels, plane);
    Memory stream = {0};
    bool ok = compress(plane, root ? 0 : 1, codestream_exponent(bits) - dropped_planes, &stream);
    // The zero LL band's packet is one byte: a flag, and at most one bit that includes nothing.
    const size_t start = skip_markers(&stream.bytes) + (root ? 0 : 1);
    ok = ok && start + 2 < stream.bytes.count &&
         (root || (stream.bytes.items[start - 1] & 0x7f) == 0);
    if (ok)
        bytes_append(packets, stream.bytes.items + start, stream.bytes.count - 2 - start);
    free(stream.bytes.items);
    return ok || FAIL(error, "OpenJPEG could not encode a block");
}

static opj_image_t *decompress(Memory *memory)
{
    opj_dparameters_t settings;
    opj_set_default_decoder_parameters(&settings);
    opj_codec_t *codec = opj_create_decompress(OPJ_CODEC_J2K);
    opj_stream_t *stream = open_memory(memory, true);
    opj_image_t *image = NULL;
    // The lenient mode of OpenJPEG 2.5.0 reads out of bounds.
    const bool ok = opj_setup_decoder(codec, &settings) &&
                    opj_decoder_set_strict_mode(codec, OPJ_TRUE) &&
                    opj_read_header(stream, codec, &image) && opj_decode(codec, stream, image);
    opj_stream_destroy(stream);
    opj_destroy_codec(codec);
    if (!ok)
        opj_image_destroy(image);
    return ok ? image : NULL;
}

Block *block_decode(const Kernels *kernels, const Layer *layer, BlockId id, const uint8_t *packets,
                    size_t size, Error *error)
{
    const Rect samples = pyramid_block_samples(&layer->pyramid, id);
    const bool root = id.level == layer->pyramid.levels;
    const int32_t components = layer->pyramid.components, empty_packets = root ? 0 : components;
    const Codestream shape = {.pyramid = {samples.width, samples.height, root ? 0 : 1, components},
                              .bits = DECODED_BITS,
                              .is_signed = true,
                              .exponent = codestream_exponent(layer->bits)};
    Memory stream = {0};
    codestream_append_header(&shape, &stream.bytes);
    codestream_append_tile_part(0, 1, NULL, 0, (size_t)empty_packets + size, &stream.bytes);
    bytes_append_be(&stream.bytes, 0, empty_packets);
    bytes_append(&stream.bytes, packets, size);
    bytes_append_be(&stream.bytes, MARKER_EOC, 2);
    opj_image_t *image = decompress(&stream);
    free(stream.bytes.items);

    IntPlane planes[MOST_COMPONENTS];
    int32_t decoded = 0;
    for (; image && decoded < components && image->comps[decoded].data; decoded++) {
        planes[decoded] =
            (IntPlane){image->comps[decoded].data, samples.width, samples.height, samples.width};
        if (!root)
            lifting_forward(kernels, planes[decoded]);
    }
    Block *block = decoded == components ? block_create(planes, components, root) : NULL;
    opj_image_destroy(image);
    if (!block)
        error_set(error, STATUS_FAILED, "a block does not decode");
    return block;
}
