// All the kernels, for an instruction set's file to include once it has its operations.
#pragma once

#include "render/cpu/kernels/blend.h"
#include "render/cpu/kernels/cover.h"
#include "render/cpu/kernels/project.h"
#include "render/cpu/kernels/shade.h"
#include "render/cpu/kernels/store.h"

#define STAGES project, cover, shade, blend, store
