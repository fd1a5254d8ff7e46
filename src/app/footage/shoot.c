#include "app/footage/shoot.h"

#include "app/still.h"

enum { MOST_DIVES_TOLD = 5 };

// A stretch of the film in which the camera is under the ground.
typedef struct {
    int64_t first, last;
    double deepest_m, ground_m, deepest_s;
} Dive;

typedef struct {
    Session *session;
    const ShootPlan *plan;
    LIST(Dive) dives;
    Error *missing;
} Shoot;

static double time_of(const Shoot *shoot, int64_t number)
{
    return shoot->session->setup.start_s + (double)number / shoot->plan->fps;
}

static void settle(const Shoot *shoot, int64_t number)
{
    Session *session = shoot->session;
    const ViewSetup *setup = &session->setup;
    const double time_s = time_of(shoot, number);
    if (shoot->plan->replay)
        tracks_show_time(setup->tracks, time_s);
    overlay_stack_set_time(engine_overlays(session->engine), (double)number / shoot->plan->fps);
    session_settle(session,
                   setup->flight.count ? flight_pose(&setup->flight, time_s) : setup->pose);
}

static void note_faults(Shoot *shoot, int64_t number)
{
    const Engine *engine = shoot->session->engine;
    const Camera *camera = engine_camera(engine);
    const double ground_m =
                     ground_height_m(&engine_frame(engine)->ground,
                                     grid_locate(&engine_info(engine)->grid, camera->axes.up)),
                 depth_m = ground_m - camera->pose.altitude_m;
    if (shoot->missing->status == STATUS_DONE)
        engine_check_complete(engine, shoot->missing);
    if (!(depth_m > 0))
        return;
    if (!shoot->dives.count || shoot->dives.items[shoot->dives.count - 1].last + 1 != number)
        LIST_PUSH(shoot->dives, (Dive){.first = number});
    Dive *dive = &shoot->dives.items[shoot->dives.count - 1];
    dive->last = number;
    if (depth_m > dive->deepest_m)
        *dive = (Dive){dive->first, number, depth_m, ground_m, time_of(shoot, number)};
}

static void tell_dives(const Shoot *shoot)
{
    for (size_t i = 0; i < min_size(shoot->dives.count, MOST_DIVES_TOLD); i++) {
        const Dive *dive = &shoot->dives.items[i];
        notice(
            "the camera is under the ground from %.5g to %.5g s; at %.5g s it is %.0f m under, and "
            "the ground is at %.0f m there",
            time_of(shoot, dive->first), time_of(shoot, dive->last), dive->deepest_s,
            dive->deepest_m, dive->ground_m);
    }
    if (shoot->dives.count > MOST_DIVES_TOLD)
        notice("it goes under the ground %zu more times", shoot->dives.count - MOST_DIVES_TOLD);
}

// Labels fade by what has gone before, so a part first goes through the frames that they remember.
static void lead_in(const Shoot *shoot, int64_t first)
{
    const int64_t frames = labels_are_empty(shoot->session->labels)
                               ? 0
                               : (int64_t)ceil(LABEL_MEMORY_S * shoot->plan->fps) + 1;
    for (int64_t number = first > frames ? first - frames : 0; number < first; number++) {
        settle(shoot, number);
        engine_compose(shoot->session->engine, &shoot->session->setup.style);
    }
}

// A back end draws on while the next frame settles, until its picture is read.
bool shoot_frames(Session *session, const ShootPlan *plan, FrameWriter *writer, Error *missing,
                  Error *error)
{
    Shoot shoot = {.session = session, .plan = plan, .missing = missing};
    const int64_t first = plan->range[0], end = plan->range[1];
    const Error *fault = &session->backend->fault;
    bool ok = true;
    lead_in(&shoot, first);
    for (int64_t number = first; ok && number <= end; number++) {
        if (number < end) {
            settle(&shoot, number);
            note_faults(&shoot, number);
        }
        uint8_t *rgb = number > first ? frame_writer_take(writer, error) : NULL;
        if (rgb)
            still_read(session, rgb);
        if (fault->status != STATUS_DONE)
            *error = *fault;
        ok = (rgb || number == first) && fault->status == STATUS_DONE;
        if (ok && rgb)
            frame_writer_give(writer, number - 1);
        ok = ok && plan->report(plan->context, (double)(number - first) / (double)(end - first));
        if (ok && number < end)
            session_draw(session);
    }
    if (ok) {
        tell_dives(&shoot);
        session_tell_missing_font(session);
    }
    free(shoot.dives.items);
    return ok;
}
