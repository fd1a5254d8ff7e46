// Building and reading binary data.
#pragma once

#include <stdint.h>

#include "base/memory.h"

typedef LIST(uint8_t) Bytes;

void bytes_append(Bytes *bytes, const void *data, size_t size);

// Append the low `size` bytes of `value`, big end or little end first.
void bytes_append_be(Bytes *bytes, uint64_t value, int32_t size);
void bytes_append_le(Bytes *bytes, uint64_t value, int32_t size);
void bytes_append_float_le(Bytes *bytes, float value);

uint64_t bytes_read_be(const uint8_t *data, int32_t size);
uint64_t bytes_read_le(const uint8_t *data, int32_t size);
float bytes_read_float_le(const uint8_t *data);

// zlib's CRC-32, continued from `seed`.
uint32_t bytes_checksum(uint32_t seed, const uint8_t *data, size_t size);
