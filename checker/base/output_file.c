#include "base/output_file.h"

#include "base/file_identity.h"
#include "base/interner.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, NEW_FILE_MODE = 0666, PERMISSION_BITS = 0777 };

// With its last slash.
static const char *folder_of(const char *path) {
    const int length = (int)(path_last_part(path) - path);
    return length == 0 ? "./" : intern_format("%.*s", length, path);
}

// Where the bytes would land. Unlike realpath(), this follows a link to a file not yet made.
static const char *follow_links(const char *path) {
    for (int hops = 0; hops < MOST_LINKS; hops++) {
        char target[PATH_MAX];
        const ssize_t length = readlink(path, target, sizeof target);
        if (length <= 0) break;
        const char *folder = target[0] == '/' ? "" : folder_of(path);
        path = intern_format("%s%.*s", folder, (int)length, target);
    }
    return path;
}

bool output_file_is_same(const char *path, const char *other_path) {
    struct stat one;
    struct stat other;
    if (stat(path, &one) == 0 && stat(other_path, &other) == 0)
        return S_ISREG(one.st_mode) && file_is_same(path, other_path);
    const char *target = follow_links(path);
    const char *other_target = follow_links(other_path);
    return strcmp(path_last_part(target), path_last_part(other_target)) == 0 &&
           file_is_same(folder_of(target), folder_of(other_target));
}

// The functions from here on that return an int give 0, or the errno of the failure.
static int try_folder(const char *path) {
    return access(folder_of(follow_links(path)), W_OK | X_OK) == 0 ? 0 : errno;
}

static bool is_standard_output(const char *path) { return file_is_same(path, "/proc/self/fd/1"); }

static int try_path(const char *path) {
    struct stat status;
    if (path[0] == '\0') return ENOENT;
    if (is_standard_output(path)) return 0;
    if (stat(path, &status) != 0) return errno == ENOENT ? try_folder(path) : errno;
    if (S_ISDIR(status.st_mode)) return EISDIR;
    return access(path, W_OK) == 0 ? 0 : errno;
}

static bool succeeded(int failure, const char *path, Error *error) {
    return failure == 0 ||
           error_set(error, ERROR_INPUT, "cannot write '%s': %s", path, strerror(failure));
}

bool output_file_check(const char *path, const char *input, Error *error) {
    if (input != NULL && output_file_is_same(path, input))
        return error_set(error, ERROR_INPUT, "writing '%s' would overwrite the input '%s'", path,
                         input);
    return succeeded(try_path(path), path, error);
}

// `file` is NULL if it could not be opened.
static int write_and_close(FILE *file, const Text *content) {
    if (file == NULL) return errno;
    const bool is_written = fwrite(text_string(content), 1, content->count, file) == content->count;
    return fclose(file) == 0 && is_written ? 0 : errno;
}

static mode_t mode_for(const char *path) {
    struct stat status;
    if (stat(path, &status) == 0) return status.st_mode & PERMISSION_BITS;
    const mode_t mask = umask(0);
    umask(mask);
    return NEW_FILE_MODE & ~mask;
}

static int rename_over(const char *target, char *temporary, const Text *content) {
    const int descriptor = mkostemp(temporary, O_CLOEXEC);
    if (descriptor < 0) return errno;
    fchmod(descriptor, mode_for(target)); // some file systems have no modes, which is no fault
    int failure = write_and_close(fdopen(descriptor, "w"), content);
    if (failure == 0 && rename(temporary, target) != 0) failure = errno;
    if (failure != 0) unlink(temporary);
    return failure;
}

// Signals wait meanwhile, so that none leaves the temporary file behind.
static int replace(const char *path, const Text *content) {
    const char *target = follow_links(path);
    char *temporary = string_format("%s.picklock-XXXXXX", folder_of(target));
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const int failure = rename_over(target, temporary, content);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    release(temporary);
    return failure;
}

bool output_file_write(const char *path, const char *input, const Text *content, Error *error) {
    if (!output_file_check(path, input, error)) return false;
    if (is_standard_output(path)) return output_print(content, error);
    struct stat status;
    const bool is_irreplaceable =
        stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || try_folder(path) != 0);
    return succeeded(is_irreplaceable ? write_and_close(fopen(path, "we"), content)
                                      : replace(path, content),
                     path, error);
}

bool output_print(const Text *content, Error *error) {
    if (fwrite(text_string(content), 1, content->count, stdout) == content->count &&
        fflush(stdout) == 0)
        return true;
    return error_set(error, ERROR_INPUT, "cannot write to standard output: %s", strerror(errno));
}
