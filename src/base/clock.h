#pragma once

// Seconds on a monotonic clock with an arbitrary zero.
double clock_now_s(void);

void clock_sleep_s(double duration_s);
