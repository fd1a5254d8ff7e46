#include "import/packing.h"

#include "base/clock.h"
#include "base/console.h"
#include "base/jobs.h"
#include "base/slurm.h"
#include "import/assemble.h"
#include "import/progress_bar.h"
#include "import/remote.h"
#include "import/work_folder.h"
#include "locate/dependencies.h"
#include "pack_writer/staging.h"

// Raise it whenever the files of unfinished work change in layout or meaning.
enum { WORK_REVISION = 1 };

typedef struct {
    const Request *request;
    const atomic_int *stop;
    Replace replace;
    Assembly assembly;
    PackInput input;
    Manifest manifest;
    Parts parts;
    ProgressBar bar;
    double noted_s;
} Packing;

static bool report(void *context, double share_done)
{
    Packing *packing = context;
    progress_bar_show(&packing->bar, share_done);
    if (packing->request->share.mode == WORK_PART && clock_now_s() > packing->noted_s + 1) {
        parts_note_progress(&packing->parts, packing->request->share, share_done);
        packing->noted_s = clock_now_s();
    }
    return !*packing->stop;
}

static void tell(void *context, const char *line)
{
    progress_bar_break(&((Packing *)context)->bar);
    notice("%s", line);
}

static uint64_t find_fingerprint(const Packing *packing)
{
    const Provenance *sources = &packing->assembly.provenance;
    const Manifest *manifest = &packing->manifest;
    const Grid *grid = &manifest->info.grid;
    const double facts[] = {WORK_REVISION,        sizeof(void *),       grid->width,
                            grid->height,         manifest->info.shift, packing->input.unit_m,
                            packing->input.zero_m};
    uint64_t hash = hash_add_text(request_fingerprint(packing->request), TERRAWAVE_VERSION);
    hash = hash_add_bytes(hash_add_bytes(hash, facts, sizeof facts), grid->transform,
                          sizeof grid->transform);
    return hash_add(hash_add(hash, dependencies_fingerprint(&sources->files)),
                    sources->remote_stamp);
}

static bool pack_part(Packing *packing, Error *error)
{
    const Share share = packing->request->share;
    if (parts_is_done(&packing->parts, share)) {
        notice("part %d of %d is already done", share.number, share.count);
        return true;
    }
    WorkFolder work = {0};
    bool ok = parts_begin(&packing->parts, share, error) &&
              work_folder_share(&work, &packing->parts, error);
    packing->input.work_folder = work.path;
    ok = ok && pack_write_part(&packing->input, &packing->manifest, share, error) &&
         parts_finish(&packing->parts, share, error);
    work_folder_close(&work);
    return ok;
}

// `record` is for the cache, or NULL.
static bool write_in_place(Packing *packing, const char *record, Error *error)
{
    Staging staging;
    const bool ok = staging_begin(&staging, packing->request->output, packing->replace, error) &&
                    (!record || dependencies_write(staging.folder, record, error)) &&
                    pack_write(staging.folder, &packing->input, &packing->manifest, error) &&
                    staging_commit(&staging, error);
    staging_end(&staging);
    return ok;
}

// Only the importer can tell whether files on a server have changed, so it may find nothing to do.
static bool pack_for_cache(Packing *packing, Error *error)
{
    // The sources are noted before they are read, so a change during packing is seen next time.
    const Provenance *sources = &packing->assembly.provenance;
    char *record = dependencies_describe(&sources->files, sources->has_undated
                                                              ? hash_add_real(0, clock_now_s())
                                                              : sources->remote_stamp);
    const bool ok = (sources->remote_stamp && !packing->request->pack.force &&
                     dependencies_match(packing->request->output, record)) ||
                    write_in_place(packing, record, error);
    free(record);
    return ok;
}

static bool pack_whole(Packing *packing, Error *error)
{
    const bool join = packing->request->share.mode == WORK_JOIN;
    const bool resumable =
        pack_is_long(&packing->manifest) && !packing->assembly.provenance.has_undated;
    WorkFolder work = {0};
    int32_t count;
    Error ignored;
    if (join && !(parts_check(&packing->parts, &count, error) &&
                  work_folder_take(&work, &packing->parts, error))) {
        work_folder_close(&work);
        return false;
    }
    if (join && !work.path)
        return FAIL(error, "another process is joining %s", packing->parts.folder);
    if (!join && resumable && !work_folder_take(&work, &packing->parts, &ignored))
        work_folder_close(&work); // the pack itself may still be written
    packing->input.work_folder = work.path;
    packing->input.is_join = join;
    const bool ok = write_in_place(packing, NULL, error);
    if (ok && (work.path || !resumable)) {
        parts_remove(&packing->parts);
    } else if (!ok && work_folder_keep_if_useful(&work, &packing->parts)) {
        const Error cause = *error;
        error_set(error, cause.status, "%s; the same command goes on from the work kept in %s",
                  cause.text, packing->parts.folder);
    }
    work_folder_close(&work);
    return ok;
}

static bool pack_on_slurm(Packing *packing, Error *error)
{
    return slurm_run(&(SlurmJob){.command = "pack",
                                 .arguments = packing->request->arguments,
                                 .options = &packing->request->parts,
                                 .parts = &packing->parts,
                                 .needs_join = true,
                                 .report = report,
                                 .context = packing,
                                 .listener = packing->input.listener},
                     error);
}

static bool open_and_pack(Packing *packing, Error *error)
{
    const Request *request = packing->request;
    if (!staging_check(request->output, packing->replace, error) ||
        !assemble(&packing->assembly, request, &packing->input, &packing->manifest, error) ||
        !pack_shape(&packing->input, &packing->manifest, error))
        return false;
    manifest_add_credit(&packing->manifest, request->pack.credit);
    if (request->for_cache)
        return pack_for_cache(packing, error);
    // The parts of "." are not to lie in it.
    const char *slash = strrchr(request->output, '/');
    char *real =
        (slash ? slash[1] : request->output[0]) == '.' ? realpath(request->output, NULL) : NULL;
    packing->parts = parts_of(real ? real : request->output, find_fingerprint(packing));
    free(real);
    return request->share.mode == WORK_PART    ? pack_part(packing, error)
           : request->share.mode == WORK_SLURM ? pack_on_slurm(packing, error)
                                               : pack_whole(packing, error);
}

bool packing_run(const Request *request, const atomic_int *stop, Error *error)
{
    const ImportOptions *options = &request->pack;
    Packing *packing = NEW_ZEROED(Packing, 1);
    packing->request = request;
    packing->stop = stop;
    packing->replace = request->for_cache || options->force ? REPLACE_PACK : REPLACE_NOTHING;
    packing->bar = progress_bar_start(request->for_cache);
    packing->input = (PackInput){.step_m = options->z_step_m,
                                 .fill_voids = options->fill_voids,
                                 .threads = request->threads ? request->threads : processor_count(),
                                 .progress = {.report = report, .context = packing},
                                 .listener = {tell, packing}};
    packing->manifest.info.quality = options->lossless  ? QUALITY_LOSSLESS
                                     : options->quality ? options->quality
                                                        : DEFAULT_QUALITY;
    const bool ok = open_and_pack(packing, error);
    if (!ok) {
        remote_hide_keys(&request->dems, error);
        remote_hide_keys(&options->imagery, error);
    }
    progress_bar_break(&packing->bar);
    assembly_destroy(&packing->assembly);
    parts_free(&packing->parts);
    free(packing->input.geotiffs[0].items);
    free(packing->input.geotiffs[1].items);
    free(packing);
    return ok;
}
