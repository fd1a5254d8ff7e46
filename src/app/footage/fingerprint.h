// What a film's parts must have in common.
#pragma once

#include "app/session.h"

// Of the arguments that change the picture, the files that they name, and the terrain. It is the
// same for every part and for the join, on any machine.
uint64_t footage_fingerprint(const Session *session, char *const *arguments);
