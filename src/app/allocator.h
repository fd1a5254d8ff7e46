// Sets the C library's allocator for the way in which the viewer uses memory.
#pragma once

// Before any thread starts.
void allocator_tune(void);
