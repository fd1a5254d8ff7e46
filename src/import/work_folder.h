// Where a pack's finished work waits: in the folder of parts beside it, under the fingerprint of
// its inputs and options.
#pragma once

#include "base/parts.h"

typedef struct {
    char *path; // NULL if there is none
    int lock;
} WorkFolder;

// For one of many processes.
bool work_folder_share(WorkFolder *work, const Parts *parts, Error *error);
// For the one that will finish the pack. It clears away what interrupted runs left and cannot be
// used. The path stays NULL if another such process has the folder.
bool work_folder_take(WorkFolder *work, const Parts *parts, Error *error);
// After a failure: removes the folder of parts unless it holds finished work. Returns whether it
// does.
bool work_folder_keep_if_useful(const WorkFolder *work, const Parts *parts);
void work_folder_close(WorkFolder *work);
