#include "base/background_task.h"

#include <stddef.h>

static void *run_task(void *context)
{
    BackgroundTask *task = context;
    task->run(task->context);
    task->done = true;
    if (task->wake)
        task->wake();
    return NULL;
}

void background_task_start(BackgroundTask *task, void (*run)(void *context), void *context,
                           void (*wake)(void))
{
    *task = (BackgroundTask){.run = run, .wake = wake, .context = context};
    task->threaded = pthread_create(&task->thread, NULL, run_task, task) == 0;
    if (!task->threaded)
        run_task(task);
}

void background_task_join(BackgroundTask *task)
{
    if (task->threaded)
        pthread_join(task->thread, NULL);
}
