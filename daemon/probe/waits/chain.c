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
static void pick_thread(struct scene *scene, struct chain_link *link, pid_t pid)
{
	const struct chain *chain = &scene->evidence->chain;
	const struct subject *subject = scene_get_subject(scene, pid);
	AUTO_CLOSEDIR DIR *tasks = subject ? folder_open(subject->dir, "task") : NULL;
	int best = -1, count = 0;
	struct thread thread;
	struct look look;

	for (pid_t tid; count < EVIDENCE_MAX_APP_THREADS && (tid = folder_next_number(tasks)) >= 0;
	     count++) {
		if (tid == link->thread->tid ||
		    !look_take(subject, tid, NO_LOOP_HINT, &look, &thread) ||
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

static void follow_lock(const struct subject *subject, struct chain_link *link)
{
	link->certain = true;
	link->next_pid = subject->pid;
	link->next_tid = subject_find_thread(subject, link->wait.owner);
	if (link->next_tid)
		return;
	link->next_pid = peer_find_lock_sharer(subject, &link->wait);
	link->next_tid = link->next_pid ? link->wait.owner : 0;
	link->owner_gone = !link->wait.shared && link->wait.type != WAIT_JOIN;
}

/* Until the provider takes its end of the socket, that is in a message and no process holds it. */
static bool is_for_provider(const struct scene *scene, const struct chain_link *link,
			    const struct peer *peer)
{
	return scene->provider.pid && link->thread->pid == scene->evidence->pid &&
	       (link->wait.type == WAIT_PROVIDER ||
		(link->wait.type == WAIT_UNIX_SOCKET && peer->inode));
}

static void follow(struct scene *scene, struct chain_link *link)
{
	const struct subject *subject = scene_get_subject(scene, link->thread->pid);
	struct procfs_stat stat;

	if (process_read_stat(subject->dir, subject->pid, &stat))
		memcpy(link->process, stat.name, sizeof(link->process));
	if (link->wait.type == WAIT_NETWORK)
		peer_name_host(subject, &link->wait);
	if (link->wait.owner && link->wait.type != WAIT_CHILD) {
		follow_lock(subject, link);
		return;
	}
	/* A server that polls its socket is idle, and waits for nobody in particular. */
	if (link->wait.polled && link != scene->evidence->chain.links &&
	    link->wait.key == link[-1].peer_inode)
		return;

	const struct peer peer = peer_find(subject, &link->wait, scene->daemon);
	if (peer.lack)
		evidence_note_missing(scene->evidence, "wait_chain", peer.lack);
	if (peer.pid)
		pick_thread(scene, link, peer.pid);
	else if (is_for_provider(scene, link, &peer))
		pick_thread(scene, link, scene->provider.pid);
	link->peer_inode = peer.inode;
	link->no_peer = peer.pid == subject->pid && link->certain && link->next_tid == 0;
}

/* The links were seen one after another, so they are a deadlock only if none has woken since. */
static bool stands_still(struct scene *scene, const struct thread *thread)
{
	const struct look *look = &scene->looks[thread - scene->evidence->threads];
	const struct subject *subject = scene_get_subject(scene, thread->pid);
	struct procfs_status now;

	return process_read_status(subject->dir, thread->tid, &now) && now.state != 'R' &&
	       now.blocks == look->status.blocks;
}

static bool is_deadlock(struct scene *scene, size_t first)
{
	const struct chain *chain = &scene->evidence->chain;
	bool certain = true, facing = false;

	for (size_t i = first; i < chain->count; i++) {
		const struct chain_link *link = &chain->links[i];

		if (link->wait.polled || !stands_still(scene, link->thread))
			return false;
		certain &= link->certain;
		facing |= i > first && link->wait.type == WAIT_UNIX_SOCKET &&
			  link->wait.key == link[-1].peer_inode && !link->wait.writing;
	}
	/* Both ends of one socket being read is normal where other threads do the writing. */
	return certain || !facing;
}

void scene_follow_chain(struct scene *scene, const struct wait *wait, bool current)
{
	struct chain *chain = &scene->evidence->chain;
	const struct thread *thread = &scene->evidence->threads[0];

	*chain = (struct chain){ 0 };
	for (;;) {
		struct chain_link *link = &chain->links[chain->count++];
		size_t known = 0;

		*link = (struct chain_link){ .thread = thread, .wait = *wait };
		follow(scene, link);
		thread = link->next_tid ? scene_get_thread(scene, link->next_pid, link->next_tid)
					: NULL;
		while (known < chain->count && chain->links[known].thread != thread)
			known++;
		if (known < chain->count)
			chain->deadlock = current && is_deadlock(scene, known);
		if (!thread || known < chain->count || chain->count == EVIDENCE_MAX_LINKS) {
			if (!chain->deadlock)
				link->next_pid = link->next_tid = 0;
			return;
		}
		wait = &thread->wait;
	}
}
