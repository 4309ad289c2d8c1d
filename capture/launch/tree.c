#include "capture/launch/tree.h"

#include "base/memory.h"
#include "capture/process.h"

#include <dirent.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef VKT_ARRAY(vkt_process) process_list;

void vkt_process_tree_adopt_orphans(bool adopts)
{
    prctl(PR_SET_CHILD_SUBREAPER, adopts);
}

bool vkt_process_tree_reap(vkt_process_tree *tree)
{
    int status;
    pid_t pid;
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
        if (pid == tree->program && !tree->has_ended) {
            tree->status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
            tree->has_ended = true;
        }
    }
    return pid == 0;
}

/* Not every kernel has /proc/PID/task/TID/children. */
static process_list list_children(void)
{
    process_list children = {0};
    DIR *all = opendir("/proc");
    for (const struct dirent *entry; all && (entry = readdir(all));) {
        vkt_process process;
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid && vkt_process_read(pid, &process) && process.parent == getpid())
            VKT_PUSH(children, process);
    }
    if (all)
        closedir(all);
    return children;
}

void vkt_process_tree_signal(vkt_process_tree *tree, int signal, bool is_from_terminal)
{
    tree->stop_requests += signal != SIGUSR1 && signal != SIGUSR2;
    if (!tree->has_ended) {
        if (!is_from_terminal)
            kill(tree->program, signal);
        return;
    }
    process_list children = list_children();
    VKT_EACH (child, children)
        if (!is_from_terminal || child->group != getpgrp())
            kill(child->pid, signal);
    VKT_ARRAY_FREE(children);
}

char *vkt_process_tree_names(void)
{
    process_list children = list_children();
    char *names = vkt_strdup("");
    VKT_EACH (child, children) {
        char *longer = vkt_sprintf("%s%s%s", names, *names ? ", " : "", child->name);
        free(names);
        names = longer;
    }
    VKT_ARRAY_FREE(children);
    return names;
}
