// What the kernel knows of this process.
#pragma once

// When it started, loading of libraries included, on clock_now_s's clock. Up to 10 ms early.
double process_start_s(void);
// The most that it has had resident, in units of 2^20 bytes.
double process_peak_memory_mb(void);
