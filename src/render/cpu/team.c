#include "render/cpu/team.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/numbers.h"

// About as long as a task takes. Sleeping for less costs more than it saves.
#define SPIN_S 100e-6

struct Team {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_uint changes; // how often that has been signalled
    TeamWork work;
    int32_t taken, done;
    pthread_t *threads;
    int32_t thread_count, started;
    bool closing, ran_out;
};

typedef struct {
    TeamWork work;
    int32_t task, member;
} Turn;

static void run_turn(void *context)
{
    const Turn *turn = context;
    turn->work.run(turn->work.context, turn->task, turn->member);
}

// These four are called with the lock held.

static void announce(Team *team)
{
    team->changes++;
    pthread_cond_broadcast(&team->changed);
}

static bool rests(const Team *team, int32_t member)
{
    return member > team->thread_count - min_i32(team->work.resting, (team->thread_count + 1) / 2);
}

static void await_change(Team *team, int32_t member)
{
    const uint32_t seen = team->changes;
    if (team->done < team->work.count && !rests(team, member)) {
        pthread_mutex_unlock(&team->lock);
        for (const double until_s = clock_now_s() + SPIN_S;
             team->changes == seen && clock_now_s() < until_s;)
            continue;
        pthread_mutex_lock(&team->lock);
    }
    while (team->changes == seen)
        pthread_cond_wait(&team->changed, &team->lock);
}

static void work_or_wait(Team *team, int32_t member)
{
    const int32_t ready =
        team->done < team->work.first_stage ? team->work.first_stage : team->work.count;
    if (team->taken == ready || rests(team, member)) {
        await_change(team, member);
        return;
    }
    Turn turn = {team->work, team->taken++, member};
    const bool skip = team->ran_out;
    pthread_mutex_unlock(&team->lock);
    const bool ok = skip || memory_guard(run_turn, &turn);
    pthread_mutex_lock(&team->lock);
    team->ran_out = team->ran_out || !ok;
    if (++team->done == ready)
        announce(team);
}

static void *serve(void *argument)
{
    Team *team = argument;
    pthread_mutex_lock(&team->lock);
    const int32_t member = ++team->started;
    while (!team->closing)
        work_or_wait(team, member);
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

Team *team_create(int32_t size)
{
    Team *team = NEW_ZEROED(Team, 1);
    team->threads = NEW(pthread_t, size);
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->changed, NULL);
    pthread_mutex_lock(&team->lock); // they read how many they are
    while (team->thread_count < size - 1 &&
           pthread_create(&team->threads[team->thread_count], NULL, serve, team) == 0)
        team->thread_count++;
    pthread_mutex_unlock(&team->lock);
    return team;
}

void team_destroy(Team *team)
{
    pthread_mutex_lock(&team->lock);
    team->closing = true;
    announce(team);
    pthread_mutex_unlock(&team->lock);
    for (int32_t i = 0; i < team->thread_count; i++)
        pthread_join(team->threads[i], NULL);
    pthread_cond_destroy(&team->changed);
    pthread_mutex_destroy(&team->lock);
    free(team->threads);
    free(team);
}

void team_start(Team *team, TeamWork work)
{
    pthread_mutex_lock(&team->lock);
    team->work = work;
    team->taken = team->done = 0;
    team->changes++;
    pthread_mutex_unlock(&team->lock);
    pthread_cond_broadcast(&team->changed);
}

void team_finish(Team *team)
{
    pthread_mutex_lock(&team->lock);
    while (team->done < team->work.count)
        work_or_wait(team, 0);
    const bool ran_out = team->ran_out;
    team->ran_out = false;
    pthread_mutex_unlock(&team->lock);
    if (ran_out)
        memory_run_out();
}
