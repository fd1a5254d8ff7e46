#include "base/bytes.h"

#include <string.h>
#include <zlib.h>

void bytes_append(Bytes *bytes, const void *data, size_t size)
{
    if (size == 0)
        return;
    memcpy(LIST_RESERVE(*bytes, size) + bytes->count, data, size);
    bytes->count += size;
}

void bytes_append_be(Bytes *bytes, uint64_t value, int32_t size)
{
    for (int32_t i = size - 1; i >= 0; i--)
        LIST_PUSH(*bytes, (uint8_t)(value >> 8 * i));
}

void bytes_append_le(Bytes *bytes, uint64_t value, int32_t size)
{
    for (int32_t i = 0; i < size; i++)
        LIST_PUSH(*bytes, (uint8_t)(value >> 8 * i));
}

void bytes_append_float_le(Bytes *bytes, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bytes_append_le(bytes, bits, 4);
}

uint64_t bytes_read_be(const uint8_t *data, int32_t size)
{
    uint64_t value = 0;
    for (int32_t i = 0; i < size; i++)
        value = value << 8 | data[i];
    return value;
}

uint64_t bytes_read_le(const uint8_t *data, int32_t size)
{
    uint64_t value = 0;
    for (int32_t i = size - 1; i >= 0; i--)
        value = value << 8 | data[i];
    return value;
}

float bytes_read_float_le(const uint8_t *data)
{
    const uint32_t bits = (uint32_t)bytes_read_le(data, 4);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

uint32_t bytes_checksum(uint32_t seed, const uint8_t *data, size_t size)
{
    return size ? (uint32_t)crc32_z(seed, data, size) : seed;
}
