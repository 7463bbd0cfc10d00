/* Preloaded, this plays a virus scanner: it refuses renames as Windows does while a file is held open.
 * HELD_NAME ends the new names that it refuses, and HELD_TIMES is how often it does so. HELD_ERROR is the errno. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int renameat(int from_folder, const char *from, int to_folder, const char *to) {
    static int refusals;
    const char *held = getenv("HELD_NAME");
    int is_held = strlen(to) >= strlen(held) && strcmp(to + strlen(to) - strlen(held), held) == 0;
    if (is_held && refusals++ < atoi(getenv("HELD_TIMES"))) {
        errno = atoi(getenv("HELD_ERROR"));
        return -1;
    }
    return (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, 0);
}

int rename(const char *from, const char *to) { return renameat(AT_FDCWD, from, AT_FDCWD, to); }
