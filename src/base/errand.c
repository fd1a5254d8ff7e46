#include "base/errand.h"

#include <stddef.h>

static void *run_errand(void *context)
{
    Errand *errand = context;
    errand->run(errand->context);
    errand->done = true;
    if (errand->wake)
        errand->wake();
    return NULL;
}

void errand_start(Errand *errand, void (*run)(void *context), void *context, void (*wake)(void))
{
    *errand = (Errand){.run = run, .wake = wake, .context = context};
    errand->threaded = pthread_create(&errand->thread, NULL, run_errand, errand) == 0;
    if (!errand->threaded)
        run_errand(errand);
}

void errand_join(Errand *errand)
{
    if (errand->threaded)
        pthread_join(errand->thread, NULL);
}
