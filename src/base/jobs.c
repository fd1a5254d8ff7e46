#include "base/jobs.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/numbers.h"

enum { BACKGROUND_NICENESS = 5 };

typedef struct {
    Job *first, *last;
} Queue;

struct Mailbox {
    pthread_mutex_t lock;
    pthread_cond_t arrived;
    Queue jobs;
    void (*wake)(void);
    atomic_bool ran_out; // of memory, in a job
};

struct Pool {
    pthread_mutex_t lock;
    pthread_cond_t queued;
    Queue urgent, ordinary;
    Mailbox *finished;
    pthread_t *threads;
    int32_t thread_count, started;
    atomic_int unfinished; // jobs
    bool background, closing;
};

static void queue_push(Queue *queue, Job *job)
{
    job->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
}

static Job *queue_pop(Queue *queue)
{
    Job *job = queue->first;
    if (job)
        queue->first = job->next;
    return job;
}

Mailbox *mailbox_create(void (*wake)(void))
{
    Mailbox *mailbox = NEW_ZEROED(Mailbox, 1);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&mailbox->arrived, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&mailbox->lock, NULL);
    mailbox->wake = wake;
    return mailbox;
}

void mailbox_destroy(Mailbox *mailbox)
{
    pthread_cond_destroy(&mailbox->arrived);
    pthread_mutex_destroy(&mailbox->lock);
    free(mailbox);
}

static void mailbox_post(Mailbox *mailbox, Job *job)
{
    pthread_mutex_lock(&mailbox->lock);
    queue_push(&mailbox->jobs, job);
    pthread_mutex_unlock(&mailbox->lock);
    pthread_cond_signal(&mailbox->arrived);
    if (mailbox->wake)
        mailbox->wake();
}

void mailbox_wait(Mailbox *mailbox, double timeout_s)
{
    const double end_s = clock_now_s() + timeout_s;
    const struct timespec end = {(time_t)end_s, (long)((end_s - floor(end_s)) * 1e9)};
    pthread_mutex_lock(&mailbox->lock);
    while (!mailbox->jobs.first &&
           pthread_cond_timedwait(&mailbox->arrived, &mailbox->lock, &end) == 0)
        continue;
    pthread_mutex_unlock(&mailbox->lock);
}

int32_t mailbox_collect(Mailbox *mailbox)
{
    pthread_mutex_lock(&mailbox->lock);
    Queue jobs = mailbox->jobs;
    mailbox->jobs = (Queue){0};
    pthread_mutex_unlock(&mailbox->lock);
    if (mailbox->ran_out)
        memory_run_out();
    int32_t count = 0;
    for (Job *job; (job = queue_pop(&jobs)); count++)
        job->finish(job);
    return count;
}

int32_t processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

typedef struct {
    Job *job;
    int32_t worker;
} Shift;

static void run_job(void *context)
{
    const Shift *shift = context;
    shift->job->run(shift->job, shift->worker);
}

static void *work(void *argument)
{
    Pool *pool = argument;
    if (pool->background) { // on Linux, niceness belongs to the thread
        const id_t self = (id_t)gettid();
        setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + BACKGROUND_NICENESS);
    }
    pthread_mutex_lock(&pool->lock);
    const int32_t worker = pool->started++;
    for (;;) {
        Job *job = queue_pop(pool->urgent.first ? &pool->urgent : &pool->ordinary);
        if (job) {
            pthread_mutex_unlock(&pool->lock);
            if (!memory_guard(run_job, &(Shift){job, worker}))
                pool->finished->ran_out = true;
            pool->unfinished--;
            mailbox_post(pool->finished, job);
            pthread_mutex_lock(&pool->lock);
        } else if (pool->closing) {
            break;
        } else {
            pthread_cond_wait(&pool->queued, &pool->lock);
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

Pool *pool_create(int32_t threads, bool background, Mailbox *finished)
{
    Pool *pool = NEW(Pool, 1);
    *pool = (Pool){.finished = finished,
                   .threads = NEW(pthread_t, threads),

                   .background = background};
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->queued, NULL);
    while (pool->thread_count < threads &&
           pthread_create(&pool->threads[pool->thread_count], NULL, work, pool) == 0)
        pool->thread_count++;
    if (pool->thread_count == 0) // a thread's stack is memory too
        memory_run_out();
    return pool;
}

void pool_destroy(Pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->queued);
    pthread_mutex_unlock(&pool->lock);
    for (int32_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->queued);
    pthread_mutex_destroy(&pool->lock);
    free(pool->threads);
    free(pool);
}

int32_t pool_busy(const Pool *pool)
{
    return min_i32(pool->unfinished, pool->thread_count);
}

void pool_submit(Pool *pool, Job *job, bool urgent)
{
    pool->unfinished++;
    pthread_mutex_lock(&pool->lock);
    queue_push(urgent ? &pool->urgent : &pool->ordinary, job);
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->queued);
}

typedef struct {
    LoopBody *body;
    void *context;
    int32_t count;
    atomic_int next_index, next_worker;
    atomic_bool ran_out;
} Loop;

static void take_turns(void *argument)
{
    Loop *loop = argument;
    const int32_t worker = atomic_fetch_add(&loop->next_worker, 1);
    for (int32_t i; !loop->ran_out && (i = atomic_fetch_add(&loop->next_index, 1)) < loop->count;)
        loop->body(loop->context, i, worker);
}

static void *share_loop(void *argument)
{
    if (!memory_guard(take_turns, argument))
        ((Loop *)argument)->ran_out = true;
    return NULL;
}

void parallel_for(int32_t threads, int32_t count, LoopBody *body, void *context)
{
    Loop loop = {.body = body, .context = context, .count = count};
    const int32_t extra = max_i32(min_i32(threads, count) - 1, 0);
    pthread_t *helpers = NEW(pthread_t, extra);
    int32_t started = 0;
    while (started < extra && pthread_create(&helpers[started], NULL, share_loop, &loop) == 0)
        started++;
    share_loop(&loop);
    for (int32_t i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    free(helpers);
    if (loop.ran_out)
        memory_run_out();
}
