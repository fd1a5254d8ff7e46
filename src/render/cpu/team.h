// Threads that stay, and share out numbered tasks with the thread that owns them.
#pragma once

#include <stdint.h>

typedef struct Team Team;

typedef struct {
    // `member` is 0 for the owner, and below the team's size.
    void (*run)(void *context, int32_t task, int32_t member);
    void *context;
    int32_t count;
    int32_t first_stage; // this many tasks all end before any of the others begins
    int32_t resting;     // this many members are left out, but never more than half
} TeamWork;

// The size counts the owner. There are fewer members if the system allows no more.
Team *team_create(int32_t size);
// With no work in hand.
void team_destroy(Team *team);

// Sets the other members going, and returns. The work before has been finished.
void team_start(Team *team, TeamWork work);
// Joins in until all is done. If a task ran out of memory, the owner does so here.
void team_finish(Team *team);
