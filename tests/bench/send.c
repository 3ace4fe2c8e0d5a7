/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Sends datagrams on standard input, a connected UDP socket, for a moment.
 * Prints how many it sent, and the nanoseconds of CPU that each took. A veth
 * delivers in the sender's own time, so that covers a packet's whole way.
 */
#include <err.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum {
	MAX_SEGMENTS = 64, /* one NAPI poll */
	MAX_OCTETS = 65000,
	MAX_BURSTS = 1 << 16,
	MAX_MILLISECONDS = 1000,
};

static long long nanoseconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static long send_for(long long duration, size_t burst_len)
{
	static const char zeros[MAX_OCTETS];
	long long end = nanoseconds(CLOCK_MONOTONIC) + duration;
	long bursts = 0;

	do {
		if (send(STDIN_FILENO, zeros, burst_len, 0) < 0)
			err(1, "send");
	} while (++bursts < MAX_BURSTS && nanoseconds(CLOCK_MONOTONIC) < end);
	return bursts;
}

int main(int argc, char **argv)
{
	int payload = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
	long milliseconds = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
	long long duration, start, spent;
	long segments, warming, timed;

	if (payload < 1 || payload > MAX_OCTETS || milliseconds < 1 ||
	    milliseconds > MAX_MILLISECONDS)
		errx(2, "usage: send PAYLOAD-OCTETS MILLISECONDS <SOCKET");
	if (setsockopt(STDIN_FILENO, SOL_UDP, UDP_SEGMENT, &payload,
		       sizeof(payload)))
		err(1, "UDP_SEGMENT");
	duration = milliseconds * 1000000LL;
	segments = MAX_OCTETS / payload;
	if (segments > MAX_SEGMENTS)
		segments = MAX_SEGMENTS;

	/* The contender before this one has left the caches cold. */
	warming = send_for(duration / 2, segments * payload);
	start = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
	timed = send_for(duration, segments * payload);
	spent = nanoseconds(CLOCK_THREAD_CPUTIME_ID) - start;
	printf("%ld %f\n", (warming + timed) * segments,
	       (double)spent / (double)(timed * segments));
	return 0;
}
