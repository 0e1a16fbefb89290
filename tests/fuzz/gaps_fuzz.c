// Whatever the text, filling every gap or relaxing every site in the bytes as saved comes to the
// same as doing so in the decoded text.
#include "target.h"

#include "commands/fence/gaps.h"
#include "commands/relax/order_sites.h"

#include <assert.h>
#include <string.h>

size_t accepted_inputs;

static void check_edits(const UserFiles *files, const Edits *edits) {
    const Source *source = user_files_first(files);
    const Text *saved = &files->list.items[0].saved;
    Edits own = edits_of_file(edits, 0);
    Edits saved_edits = edits_for_bytes(&own, saved);
    Text mended = edits_apply(&own, &source->text);
    Text mended_bytes = edits_apply(&saved_edits, saved);
    Text scratch = {0};
    Source again;
    const bool is_text = source_from_bytes(&again, source->path, &mended_bytes, NULL);
    assert(is_text && strcmp(text_string(&again.text), text_string(&mended)) == 0);
    source_release(&again);
    diff_append(&scratch, source->path, saved, &saved_edits);
    text_release(&scratch);
    text_release(&mended_bytes);
    text_release(&mended);
    ARRAY_RELEASE(&saved_edits);
    ARRAY_RELEASE(&own);
}

static void check_gaps(const UserFiles *files, GapPlaces places) {
    Gaps gaps = gaps_find(files, places);
    if (gaps.list.count > 0) accepted_inputs++;
    Edits edits = {0};
    for (size_t index = 0; index < gaps.list.count; index++) {
        const Gap *gap = &gaps.list.items[index];
        assert(strchr(places == GAPS_EVERYWHERE ? ";{}:" : ";}",
                      text_string(&files->list.items[gap->file].source.text)[gap->end - 1]) !=
               NULL);
        edits_fill(&edits, files, gap, "fence();");
    }
    check_edits(files, &edits);
    ARRAY_RELEASE(&edits);
    gaps_forget(&gaps);
}

static void check_sites(const UserFiles *files) {
    OrderSites sites = order_sites_find(files);
    Dials dials = {0};
    for (size_t index = 0; index < sites.list.count; index++)
        ARRAY_PUSH(&dials, (Dial){.top = sites.list.items[index].order});
    Edits edits = rewriting_edits(&sites, &dials);
    check_edits(files, &edits);
    ARRAY_RELEASE(&edits);
    dials_release(&dials);
    order_sites_release(&sites);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text saved = {0};
    text_append_bytes(&saved, bytes, size);
    Source source;
    if (!source_from_bytes(&source, size % 2 == 0 ? "f.c" : "f.cpp", &saved, NULL)) {
        source_release(&source);
        text_release(&saved);
        return 0;
    }
    UserFiles files;
    user_files_read(&files, source, saved, &(BuildOptions){0}, NULL);
    check_gaps(&files, GAPS_AFTER_STORES);
    check_gaps(&files, GAPS_EVERYWHERE);
    check_sites(&files);
    user_files_release(&files);
    return 0;
}
