/*
 * Fuzzes the daemon with the control messages and channel packets of 4 apps, called peers. The
 * input is a script (see fuzz.h) with these steps. "Varied" is bit 4 of the operand.
 *
 *   m  send the payload as a control message, padded with zeros unless varied
 *   h  the same, always padded, with a pidfd and a memfd as in a hello; varied swaps the two
 *   p  send the proof, with the right nonce
 *   d  send the payload with the id of the last work; varied, of the last prompt
 *   w  send the payload on a channel; varied, with a descriptor
 *   f  finish the events that were read from a channel; varied sets `ordered`
 *   q  varied: stop reading from the daemon; else read again
 *   x  close all of the peer's sockets; varied, only a channel
 *   s  send requests[operand] on the status socket
 *   t  let operand * 20 ms pass
 *   o  the same, while the daemon does not run
 *   r  reload the configuration
 *
 * The daemon runs after each step. After a capital letter it does not, so that it finds several
 * things to do at once.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include "channel.h"
#include "cleanup.h"
#include "daemon.h"
#include "link.h"
#include "macros.h"
#include "nsec.h"

enum {
	PEERS = 4,
	CHANNELS = 4,
	MAX_STEPS = 96,
};

static const char *const requests[] = {
	"{\"cmd\":\"inject\",\"type\":\"tap\",\"x\":10,\"y\":10}\n",
	"{\"cmd\":\"inject\",\"type\":\"key\",\"key\":\"a\"}\n",
	"{\"cmd\":\"dump\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"tap\",\"x\":500,\"y\":300,\"action\":\"down\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"tap\",\"x\":90,\"y\":90,\"action\":\"down\",\"id\":1}\n",
	"{\"cmd\":\"inject\",\"type\":\"tap\",\"x\":799,\"y\":0,\"action\":\"move\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"tap\",\"x\":799,\"y\":0,\"action\":\"up\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"key\",\"key\":\"b\",\"action\":\"down\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"key\",\"key\":\"b\",\"action\":\"up\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"key\",\"key\":\"power\"}\n",
	"{\"cmd\":\"inject\",\"type\":\"click\",\"x\":500,\"y\":300}\n",
	"{\"cmd\":\"inject\",\"type\":\"move\",\"x\":10,\"y\":10}\n",
	"{\"cmd\":\"inject\",\"type\":\"scroll\",\"x\":500,\"y\":300,\"dy\":1}\n",
	"{\"cmd\":\"inject\",\"type\":\"turn\",\"steps\":2}\n",
	"{\"cmd\":\"metrics\"}\n",
	"{\"cmd\":\"close\",\"app\":\"d\"}\n",
};

struct channel {
	int fd;
	struct channel_finish unfinished;
};

struct fuzz_peer {
	struct link link;
	struct channel channels[CHANNELS];
	uint64_t nonce;
	uint32_t work, prompt; /* the ids of the last CONTROL_WORK and CONTROL_PROMPT */
	bool stops_reading;
};

static void read_channel(struct channel *channel)
{
	uint8_t packet[CHANNEL_PACKET_SIZE];
	struct channel_header header;
	struct event event;
	ssize_t size;

	while (channel->fd >= 0 &&
	       (size = recv(channel->fd, packet, sizeof(packet), MSG_DONTWAIT)) > 0) {
		REQUIRE(channel_get_header(packet, (size_t)size, &header) == 0);
		for (size_t i = 0;
		     i < header.count && channel->unfinished.count < CHANNEL_MAX_EVENTS; i++)
			channel->unfinished.serials[channel->unfinished.count++] =
				channel_get_event(packet, i, &event);
	}
}

static void read_control(struct fuzz_peer *peer)
{
	struct link_packet packet;
	int result;

	while ((result = link_receive(&peer->link, &packet)) > 0) {
		const struct control_message *message = &packet.message;
		struct channel *channel = &peer->channels[message->id % CHANNELS];

		if (message->opcode == CONTROL_WELCOME) {
			peer->nonce = message->nonce;
		} else if (message->opcode == CONTROL_WORK) {
			peer->work = message->id;
		} else if (message->opcode == CONTROL_PROMPT) {
			peer->prompt = message->id;
		} else if (message->opcode == CONTROL_CHANNEL) {
			REQUIRE(packet.fds.count == 1);
			close_fd(&channel->fd);
			*channel = (struct channel){ .fd = take_fd(&packet.fds.items[0]) };
		}
		link_fds_close(&packet.fds);
	}
	REQUIRE(result == 0 || result == -ECONNRESET);
}

static void close_sockets(struct fuzz_peer *peer)
{
	link_finish(&peer->link);
	for (size_t i = 0; i < CHANNELS; i++)
		close_fd(&peer->channels[i].fd);
}

static void send_with_descriptors(const struct fuzz_peer *peer, struct bytes payload, bool swapped)
{
	AUTO_CLOSE int pidfd = (int)syscall(SYS_pidfd_open, getpid(), 0);
	AUTO_CLOSE int memory = memfd_create("tasks", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	const int fds[] = { pidfd, memory, pidfd };

	fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK);
	fuzz_send(peer->link.fd, payload, true, fds + swapped, 2);
}

/* Sends the payload with its id field replaced, since the fuzzer could not guess a valid id. */
static void send_with_id(const struct fuzz_peer *peer, struct bytes payload, uint32_t id)
{
	uint8_t packet[CONTROL_MAX_SIZE] = { 0 };

	memcpy(packet, payload.data, MIN(payload.size, sizeof(packet)));
	memcpy(packet + sizeof(uint32_t), &id, sizeof(id));
	fuzz_send(peer->link.fd, (struct bytes){ packet, sizeof(packet) }, false, NULL, 0);
}

static void finish(struct channel *channel, bool ordered)
{
	uint8_t packet[CHANNEL_REPLY_SIZE];

	channel->unfinished.ordered = ordered;
	fuzz_send(channel->fd,
		  (struct bytes){ packet, channel_put_finish(packet, &channel->unfinished) }, false,
		  NULL, 0);
	channel->unfinished.count = 0;
}

/* Bits 0 and 1 of the operand select the peer, bits 2 and 3 the channel, and bit 4 is "varied". */
static void act_as_peer(struct fuzz_peer *peers, const struct step *step)
{
	struct fuzz_peer *peer = &peers[step->operand % PEERS];
	struct channel *channel = &peer->channels[step->operand / PEERS % CHANNELS];
	const bool varied = step->operand / PEERS / CHANNELS % 2;

	if (peer->link.fd < 0)
		link_init(&peer->link, daemon_connect("client", peer == peers));

	switch (step->letter) {
	case 'm':
		fuzz_send(peer->link.fd, step->payload, !varied, NULL, 0);
		break;
	case 'h':
		send_with_descriptors(peer, step->payload, varied);
		break;
	case 'p':
		link_send(
			&peer->link,
			&(struct control_message){ .opcode = CONTROL_PROOF, .nonce = peer->nonce },
			NULL);
		break;
	case 'd':
		send_with_id(peer, step->payload, varied ? peer->prompt : peer->work);
		break;
	case 'w':
		fuzz_send(channel->fd, step->payload, false, &channel->fd, varied);
		break;
	case 'f':
		finish(channel, varied);
		break;
	case 'q':
		peer->stops_reading = varied;
		break;
	case 'x':
		if (varied)
			close_fd(&channel->fd);
		else
			close_sockets(peer);
		break;
	default:
		break;
	}
}

static void act(struct fuzz_peer *peers, int status, struct step step)
{
	const char *request = requests[step.operand % ARRAY_LENGTH(requests)];
	const bool skip_daemon_turn = step.letter >= 'A' && step.letter <= 'Z';

	step.letter |= 'a' - 'A';
	if (step.letter == 's')
		send(status, request, strlen(request), MSG_NOSIGNAL);
	else if (step.letter == 't')
		daemon_run(20 * MSEC * step.operand);
	else if (step.letter == 'o')
		daemon_skip_time(20 * MSEC * step.operand);
	else if (step.letter == 'r')
		daemon_reload();
	else
		act_as_peer(peers, &step);
	if (skip_daemon_turn)
		return;

	daemon_run(0);
	daemon_read_replies(status);
	for (struct fuzz_peer *peer = peers; peer < peers + PEERS; peer++) {
		if (peer->link.fd < 0 || peer->stops_reading)
			continue;
		read_control(peer);
		for (size_t i = 0; i < CHANNELS; i++)
			read_channel(&peer->channels[i]);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct bytes script = { data, size };
	struct fuzz_peer peers[PEERS] = { 0 };
	struct step step;

	for (struct fuzz_peer *peer = peers; peer < peers + PEERS; peer++) {
		link_init(&peer->link, -1);
		for (size_t i = 0; i < CHANNELS; i++)
			peer->channels[i].fd = -1;
	}
	daemon_start();

	int status = daemon_connect("status", true);
	for (int i = 0; i < MAX_STEPS && fuzz_take_step(&script, &step); i++)
		act(peers, status, step);

	close_fd(&status);
	for (struct fuzz_peer *peer = peers; peer < peers + PEERS; peer++)
		close_sockets(peer);
	daemon_stop();
	return 0;
}
