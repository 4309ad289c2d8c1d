/* Waits for a program and for every process that it starts, also those that outlive their parents,
 * as Wine's do. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef struct vkt_process_tree {
    pid_t program;
    int status; /* once `has_ended`: its exit status, or 128 + N for signal N */
    bool has_ended;
    unsigned stop_requests;
} vkt_process_tree;

/* Call before starting the program: orphans then become children of this process. */
void vkt_process_tree_adopt_orphans(bool adopts);

/* Collects the children that have ended. False where none is left. */
bool vkt_process_tree_reap(vkt_process_tree *tree);

/* Passes a signal on: to the program, or after its end to what it has left running.
 * `is_from_terminal`: the processes of our group have it already. */
void vkt_process_tree_signal(vkt_process_tree *tree, int signal, bool is_from_terminal);

/* The names of the children, as "wineserver, game.exe". Release with free(). */
char *vkt_process_tree_names(void);
