/* Follows who waits for whom, and decides whether a cycle is a deadlock. */
#include <string.h>

#include "cleanup.h"
#include "thread-set.h"
#include "wait-peer.h"

/* How likely a thread is to be the one that its process keeps somebody waiting in. */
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
	/* A main thread mostly only waits for the others, unless it is at work itself. */
	return rating + (thread->tid == thread->pid && rating >= 3 ? 3 : 0);
}

/* The kernel names only a process at the far end of most waits. */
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
	/* A file lock that a lone thread holds through another descriptor. */
	if (count == 1 && link->next_tid == 0 && link->wait.type == WAIT_FILE_LOCK)
		link->next_tid = link->thread->tid;
	/* A process that is called back is needed in the thread that is busy calling. */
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

/* Until the provider takes its end of the socket, that is in a message and no process holds it. */
static bool is_for_provider(const struct thread_set *set, const struct chain_link *link,
			    const struct wait_peer *peer)
{
	return set->provider.pid && link->thread->pid == set->evidence->pid &&
	       (link->wait.type == WAIT_PROVIDER ||
		(link->wait.type == WAIT_UNIX_SOCKET && peer->inode));
}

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
	/* A server that polls its socket is idle, and waits for nobody in particular. */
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

/* The links were seen one after another, so they are a deadlock only if none has woken since. */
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
	/* Both ends of one socket being read is normal where other threads do the writing. */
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
