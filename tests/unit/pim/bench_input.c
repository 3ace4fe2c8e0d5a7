/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The bench's inputs. */
#include "unit/pim/bench.h"

enum { PACKET_LEN = IP6_LEN + 1 };

/* Fills in the address, the MTU and the DR priority where they are 0. */
void bench_port(unsigned port, const struct pim_port_config *config)
{
	struct pim_port_config full = *config;

	if (ip6_is_unspecified(&full.address))
		full.address = ip6_from(ME);
	full.mtu = full.mtu ? full.mtu : 1500;
	full.dr_priority = full.dr_priority ? full.dr_priority :
					      PIM_DEFAULT_DR_PRIORITY;
	pim_port_up(bench.pim, port, &full);
}

void bench_start(void)
{
	struct pim_hello hello = { .holdtime = PIM_HOLD_FOREVER };

	bench_start_alone();
	for (unsigned port = UP; port <= LAN; port++) {
		bench_hello(port, "fe80::1", &hello);
		if (port != DOWN)
			bench_hello(port, "fe80::2", &hello);
	}
	bench_wait(SECOND);
}

void bench_wait(msec_t duration)
{
	pass_time(&bench.timers, duration);
}

void bench_receive(unsigned port, const char *src, const char *dst,
		   uint8_t *message, size_t len)
{
	struct pim_envelope envelope = { ip6_from(src),
					 dst ? ip6_from(dst) : PIM_ALL_ROUTERS,
					 0, BENCH_HOP_LIMIT };

	pim_seal(&envelope.src, &envelope.dst, message, len);
	pim_receive(bench.pim, port, &envelope, message, len);
}

void bench_hello(unsigned port, const char *src, const struct pim_hello *hello)
{
	uint8_t message[PIM_MAX_HELLO_LEN];

	bench_receive(port, src, NULL, message,
		      pim_encode_hello(message, hello));
}

void bench_join_prune(unsigned port, const char *src, const char *upstream,
		      const char *entries)
{
	uint8_t message[256];
	struct pim_writer writer = { .data = message, .size = sizeof(message) };

	pim_writer_start(&writer, IP6(upstream), 210);
	for (const char *p = entries; *p; p += 2) {
		struct pim_entry entry = {
			.group = ip6_from(G),
			.address = ip6_from(p[1] == '*' ? RP : S),
			.kind = strcspn("*sr", (char[]){ p[1], 0 }),
			.join = p[0] == '+',
		};

		cr_assert(pim_writer_add(&writer, &entry));
	}
	bench_receive(port, src, NULL, message, writer.len);
}

void bench_assert(unsigned port, const char *src, const char *source,
		  struct pim_metric metric)
{
	struct pim_about about = { ip6_from(G), ip6_from(source), metric };
	uint8_t message[PIM_ASSERT_LEN];

	bench_receive(port, src, NULL, message,
		      pim_encode_assert(message, &about));
}

static void make_packet(uint8_t *packet, const char *source, uint8_t number)
{
	packet_put_header(packet, IP6(source), IP6(G), NEXT_NONE, 9, 1);
	packet[IP6_LEN] = number;
}

void bench_data(enum pim_data why, unsigned port, const char *source,
		uint8_t number)
{
	uint8_t packet[PACKET_LEN];

	make_packet(packet, source, number);
	pim_receive_data(bench.pim, why, port, packet, sizeof(packet));
}

/* For S. Number 0 makes a Null-Register. */
void bench_register_from(const char *src, const char *dst, uint8_t number)
{
	uint8_t packet[PACKET_LEN], message[PIM_NULL_REGISTER_LEN];
	size_t len;

	make_packet(packet, S, number);
	len = number ? pim_encode_register(message, packet, sizeof(packet)) :
		       pim_encode_null_register(message, IP6(S), IP6(G));
	bench_receive(PIM_NO_PORT, src, dst, message, len);
}

void bench_register(const char *dst, uint8_t number)
{
	bench_register_from("2001:db8:9::1", dst, number);
}

void bench_listen(unsigned port, const char *source, enum pim_listener listener)
{
	cr_assert(pim_set_listener(bench.pim, port, IP6(G),
				   source ? IP6(source) : NULL, listener));
}

void bench_register_stop(const char *from, const char *source)
{
	struct pim_about about = { .group = ip6_from(G),
				   .source = ip6_from(source) };
	uint8_t message[PIM_REGISTER_STOP_LEN];

	bench_receive(UP, from, MY_GLOBAL, message,
		      pim_encode_register_stop(message, &about));
}
