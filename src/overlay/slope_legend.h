// The key to the slope classes, in the bottom right corner, while the settings show them.
#pragma once

#include "overlay/overlay.h"

Overlay *slope_legend_create(void);
