#include "import/vector/vector_main.h"

bool vector_main(char *const *arguments, const char *folder, Paths *sources, Error *error)
{
    (void)folder, (void)sources;
    return FAIL_USAGE(error, "there is no conversion named '%s'", *arguments ? *arguments : "");
}
