#include "frontend/source/source.h"

#include "base/allocate.h"
#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_MEBIBYTES = 64, CHUNK_SIZE = 16384 };

static bool read_bytes(int descriptor, const char *path, Text *bytes, Error *error) {
    char chunk[CHUNK_SIZE];
    ssize_t count = 0;
    while ((count = read(descriptor, chunk, sizeof chunk)) > 0) {
        text_append_bytes(bytes, chunk, (size_t)count);
        if (bytes->count > (size_t)MAX_MEBIBYTES << 20)
            return error_set(error, ERROR_INPUT, "%s is larger than the limit of %d MiB", path,
                             MAX_MEBIBYTES);
    }
    if (count == 0) return true;
    if (errno == EISDIR) return error_set(error, ERROR_INPUT, "%s is a folder, not a file", path);
    return error_set(error, ERROR_INPUT, "cannot read %s: %s", path, strerror(errno));
}

static bool is_regular(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

size_t source_saved_offset(const Text *bytes, size_t offset) {
    static const char mark[] = "\xEF\xBB\xBF";
    const char *start = text_string(bytes);
    size_t at = string_starts_with(start, mark) ? strlen(mark) : 0;
    for (; offset > 0 && at < bytes->count; offset--)
        at += start[at] == '\r' && start[at + 1] == '\n' ? 2 : 1;
    return at;
}

// Compilers end a line at CR LF, and at either alone.
static void append_lines(Text *text, const char *at) {
    while (*at != '\0') {
        const size_t length = strcspn(at, "\r");
        text_append_bytes(text, at, length);
        at += length;
        if (*at == '\r' && *++at != '\n') text_append_char(text, '\n');
    }
}

bool source_from_bytes(Source *source, const char *path, Text *bytes, Error *error) {
    *source = (Source){0};
    if (string_starts_with(text_string(bytes), "\xFF\xFE")) source->utf16 = "UTF-16LE";
    if (string_starts_with(text_string(bytes), "\xFE\xFF")) source->utf16 = "UTF-16BE";
    if (source->utf16 != NULL && !text_convert(bytes, source->utf16, "UTF-8"))
        return error_set(error, ERROR_INPUT,
                         "%s has the byte-order mark of %s, but cannot be read as that; save it as "
                         "UTF-8",
                         path, source->utf16);
    if (strlen(text_string(bytes)) < bytes->count)
        return error_set(error, ERROR_INPUT,
                         "%s holds NUL bytes, as a binary file does, or UTF-32, or UTF-16 with no "
                         "byte-order mark; save it as UTF-8",
                         path);
    source->path = duplicate_string(path);
    append_lines(&source->text, text_string(bytes) + source_saved_offset(bytes, 0));
    return true;
}

bool source_load_saved(Source *source, const char *path, Text *bytes, Error *error) {
    *source = (Source){0};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return error_set(error, ERROR_INPUT, "cannot read %s: %s", path, strerror(errno));
    const bool loaded =
        read_bytes(descriptor, path, bytes, error) && source_from_bytes(source, path, bytes, error);
    close(descriptor);
    // A name such as /dev/stdin leads elsewhere in another process.
    source->is_as_on_disk = source->utf16 == NULL && is_regular(path) &&
                            !string_starts_with(path, "/dev/") &&
                            !string_starts_with(path, "/proc/");
    return loaded;
}

bool source_load(Source *source, const char *path, Error *error) {
    Text bytes = {0};
    const bool loaded = source_load_saved(source, path, &bytes, error);
    text_release(&bytes);
    return loaded;
}

bool source_reload(Source *source, const char *path, Error *error) {
    *source = (Source){0};
    return is_regular(path) && !string_starts_with(path, PROCESS_FILE_FOLDER) &&
           source_load(source, path, error);
}

void source_release(Source *source) {
    release(source->path);
    text_release(&source->text);
    *source = (Source){0};
}

char *source_line(const Source *source, uint32_t number) {
    const char *line = text_string(&source->text);
    for (uint32_t k = 1; k < number && *line != '\0'; k++) line = string_next_line(line);
    if (number == 0 || *line == '\0') return NULL;
    return string_format("%.*s", (int)strcspn(line, "\n"), line);
}
