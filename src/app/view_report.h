// What a picture shows, as JSON.
#pragma once

#include "app/report.h"
#include "app/session.h"

// The camera, credits and windows of the last step.
json_t *view_report(const Session *session);
