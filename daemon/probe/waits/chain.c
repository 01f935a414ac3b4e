/*
 * Builds the wait chain, and decides whether a cycle in it is a deadlock.
 *
 * The chain starts at the UI thread. Each link is a thread and its wait. The next link is the
 * thread that can end the wait: the owner of a lock, or a thread of the process at the other end of
 * a pipe or socket (wait-peer.c). The chain ends at a thread that waits for no known thread, at a
 * thread that is already in the chain, or after 16 links.
 */
#include <string.h>

#include "cleanup.h"
#include "thread-set.h"
#include "wait-peer.h"

/* A guess at how likely this thread is the reason that its process keeps another waiting. */
static int rate_thread(const struct thread *thread)
{
	int rating = 0;

	if (thread->wait.owner && thread->wait.type != WAIT_JOIN)
		rating = 10;
	else if (thread->state == 'D' || thread->wait.type == WAIT_FILE_LOCK)
		rating = 8;
	else if (thread->activity == ACTIVITY_RUNNING)
		rating = 6;
	else if (thread->wait.type == WAIT_TIMER || thread->wait.type == WAIT_CHILD)
		rating = 4;
	else if (thread->activity != ACTIVITY_IDLE && !thread->wait.polled && thread->state != 'Z')
		rating =
			thread->activity == ACTIVITY_IPC || thread->activity == ACTIVITY_IO ? 3 : 2;
	/* Prefer the main thread, unless it is idle or seems only to wait for the other threads. */
	return rating + (thread->tid == thread->pid && rating >= 3 ? 3 : 0);
}

/*
 * For most waits, the kernel shows only which process is at the other end. Chooses the thread of
 * that process for the next link.
 */
static void pick_thread(struct thread_set *set, struct chain_link *link, pid_t pid)
{
	const struct chain *chain = &set->evidence->chain;
	const struct target *target = thread_set_get_target(set, pid);
	AUTO_CLOSEDIR DIR *tasks = target ? folder_open(target->dir, "task") : NULL;
	int best = -1, count = 0;
	struct thread thread;
	struct thread_state state;

	for (pid_t tid; count < EVIDENCE_MAX_APP_THREADS && (tid = folder_next_number(tasks)) >= 0;
	     count++) {
		if (tid == link->thread->tid ||
		    !thread_state_read(target, tid, NO_LOOP_HINT, &state, &thread) ||
		    rate_thread(&thread) <= best)
			continue;
		best = rate_thread(&thread);
		link->next_tid = tid;
	}
	link->certain = count == 1;
	/*
	 * The only thread waits for a file lock that it holds itself, through another descriptor.
	 */
	if (count == 1 && link->next_tid == 0 && link->wait.type == WAIT_FILE_LOCK)
		link->next_tid = link->thread->tid;
	/*
	 * If the process pid is already in the chain, it has called this link's process, which now
	 * calls it back. Choose the thread of pid that is already in the chain.
	 */
	for (size_t i = chain->count; pid != link->thread->pid && i-- > 0;)
		if (chain->links[i].thread->pid == pid)
			link->next_tid = chain->links[i].thread->tid;
	link->next_pid = link->next_tid ? pid : 0;
}

static void follow_lock(const struct target *target, struct chain_link *link)
{
	link->certain = true;
	link->next_pid = target->pid;
	link->next_tid = target_find_thread(target, link->wait.owner);
	if (link->next_tid)
		return;
	link->next_pid = wait_peer_find_lock_owner(target, &link->wait);
	link->next_tid = link->next_pid ? link->wait.owner : 0;
	link->owner_gone = !link->wait.shared && link->wait.type != WAIT_JOIN;
}

/*
 * Whether the app waits for a provider that has not accepted the request yet. The provider's end of
 * the socket is then still inside an SCM_RIGHTS message, so no process has a descriptor for it.
 */
static bool is_for_provider(const struct thread_set *set, const struct chain_link *link,
			    const struct wait_peer *peer)
{
	return set->provider.pid && link->thread->pid == set->evidence->pid &&
	       (link->wait.type == WAIT_PROVIDER ||
		(link->wait.type == WAIT_UNIX_SOCKET && peer->inode));
}

/* Finds the thread that the link waits for, and sets link->next_pid and link->next_tid. */
static void follow(struct thread_set *set, struct chain_link *link)
{
	const struct target *target = thread_set_get_target(set, link->thread->pid);
	struct procfs_stat stat;

	if (process_read_stat(target->dir, target->pid, &stat))
		memcpy(link->process, stat.name, sizeof(link->process));
	if (link->wait.type == WAIT_NETWORK)
		wait_peer_name_host(target, &link->wait);
	if (link->wait.owner && link->wait.type != WAIT_CHILD) {
		follow_lock(target, link);
		return;
	}
	/*
	 * A server that polls its end of the previous link's socket is idle. The chain ends here.
	 */
	if (link->wait.polled && link != set->evidence->chain.links &&
	    link->wait.key == link[-1].peer_inode)
		return;

	const struct wait_peer peer = wait_peer_find(target, &link->wait, set->daemon);
	if (peer.failure)
		evidence_note_missing(set->evidence, "wait_chain", peer.failure);
	if (peer.pid)
		pick_thread(set, link, peer.pid);
	else if (is_for_provider(set, link, &peer))
		pick_thread(set, link, set->provider.pid);
	link->peer_inode = peer.inode;
	link->no_peer = peer.pid == target->pid && link->certain && link->next_tid == 0;
}

/*
 * The threads were read one after another. Their cycle is a deadlock only if no thread has woken
 * since it was read, which its count of voluntary context switches shows.
 */
static bool is_still_blocked(struct thread_set *set, const struct thread *thread)
{
	const struct thread_state *state = &set->states[thread - set->evidence->threads];
	const struct target *target = thread_set_get_target(set, thread->pid);
	struct procfs_status now;

	return process_read_status(target->dir, thread->tid, &now) && now.state != 'R' &&
	       now.blocks == state->status.blocks;
}

static bool is_deadlock(struct thread_set *set, size_t first)
{
	const struct chain *chain = &set->evidence->chain;
	bool certain = true, both_ends_read = false;

	for (size_t i = first; i < chain->count; i++) {
		const struct chain_link *link = &chain->links[i];

		if (link->wait.polled || !is_still_blocked(set, link->thread))
			return false;
		certain &= link->certain;
		both_ends_read |= i > first && link->wait.type == WAIT_UNIX_SOCKET &&
				  link->wait.key == link[-1].peer_inode && !link->wait.writing;
	}
	/*
	 * Two threads that read the two ends of one socket are normal if other threads do the
	 * writing. That is a deadlock only if every link is certain.
	 */
	return certain || !both_ends_read;
}

void thread_set_follow_chain(struct thread_set *set, const struct wait *wait, bool current)
{
	struct chain *chain = &set->evidence->chain;
	const struct thread *thread = &set->evidence->threads[0];

	*chain = (struct chain){ 0 };
	for (;;) {
		struct chain_link *link = &chain->links[chain->count++];
		size_t known = 0;

		*link = (struct chain_link){ .thread = thread, .wait = *wait };
		follow(set, link);
		thread = link->next_tid ? thread_set_get_thread(set, link->next_pid, link->next_tid)
					: NULL;
		while (known < chain->count && chain->links[known].thread != thread)
			known++;
		if (known < chain->count)
			chain->deadlock = current && is_deadlock(set, known);
		if (!thread || known < chain->count || chain->count == EVIDENCE_MAX_LINKS) {
			if (!chain->deadlock)
				link->next_pid = link->next_tid = 0;
			return;
		}
		wait = &thread->wait;
	}
}
