// The folder where finished work is kept until a pack is whole. Many processes may share it. Each
// file appears whole, and has the same meaning whoever made it.
#pragma once

#include "pack_writer/raster.h"
#include "wavelet/kernels.h"

typedef struct {
    const char *folder;
    const Kernels *kernels;
    int32_t threads;
    Progress *progress;
} Workspace;

// A file on its way into the workspace. Workers may write to it at once.
typedef struct {
    char *path, *temporary;
    int descriptor;
} WorkFile;

// Takes over the path. Call work_file_close even on failure.
bool work_file_open(WorkFile *file, char *path, Error *error);
bool work_file_write(const WorkFile *file, uint64_t offset, const void *data, size_t size,
                     Error *error);
// Writes the data, and a checksum of SEAL_BYTES after it.
bool work_file_write_sealed(const WorkFile *file, uint64_t offset, const void *data, size_t size,
                            Error *error);
bool work_file_commit(WorkFile *file, Error *error);
void work_file_close(WorkFile *file);

enum { SEAL_BYTES = 4 };

// Fails if the file is missing, and removes it if it is damaged, so that it is made again.
bool work_read_sealed(const char *path, uint64_t offset, void *data, size_t size, Error *error);
// The error for a damaged file, which is removed. Returns false.
bool work_discard_damaged(const char *path, Error *error);
// A whole file that work_read_sealed reads at offset 0.
bool work_save(const char *path, const void *data, size_t size, Error *error);
