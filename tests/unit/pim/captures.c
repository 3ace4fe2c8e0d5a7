/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Frames that other implementations made. */
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "lib/alloc.h"
#include "unit/pim/bench.h"

#define FRR "tests/captures/frr_pim6-embedded-rp.pcap"
#define FRR_GROUP "ff7e:240:2001:db8:12::77"
#define FRR_PAIR "(2001:db8:1::1," FRR_GROUP ")"

enum {
	FILE_HEADER_LEN = 24,
	RECORD_LEN = 16,
	CAPTURED_AT = 8,
	SNAP_LEN = 65535
};

/* A little-endian pcap file of Ethernet frames. */
struct capture {
	FILE *file;
	unsigned number; /* of the frame in hand, from 1 */
	struct packet_view view;
	uint8_t frame[1 << 17];
};

/* The tcpdump project's, which is not in this tree. */
static const char *assortment(char path[PATH_MAX])
{
	const char *folder = getenv("SEAM6_CAPTURES");

	if (!folder || !*folder)
		cr_skip_test("SEAM6_CAPTURES is not set");
	snprintf(path, PATH_MAX, "%s/tcpdump_pim-packet-assortment.pcap",
		 folder);
	return path;
}

static struct capture *capture_open(const char *path)
{
	FILE *file = fopen(path, "rb");
	struct capture *capture;

	cr_assert(file, "cannot read %s", path);
	cr_assert_eq(fseek(file, FILE_HEADER_LEN, SEEK_SET), 0);
	capture = xcalloc(1, sizeof(*capture));
	capture->file = file;
	return capture;
}

static void capture_close(struct capture *capture)
{
	fclose(capture->file);
	free(capture);
}

/* Moves to the next PIM message over IPv6. */
static bool capture_next(struct capture *capture)
{
	uint8_t record[RECORD_LEN], *frame = capture->frame;

	while (fread(record, sizeof(record), 1, capture->file)) {
		size_t len = __builtin_bswap32(get32(record + CAPTURED_AT));

		cr_assert(len >= ETH_LEN && len <= sizeof(capture->frame) &&
			  fread(frame, len, 1, capture->file));
		capture->number++;
		if (get16(frame + ETH_LEN - 2) == ETH_TYPE_IP6 &&
		    packet_parse(frame + ETH_LEN, len - ETH_LEN,
				 &capture->view) &&
		    capture->view.protocol == PIM_PROTOCOL)
			return true;
	}
	return false;
}

static enum reason decode(const struct capture *capture,
			  struct pim_message *message)
{
	const struct packet_view *view = &capture->view;

	return pim_decode(&view->ip.src, &view->ip.dst, view->payload,
			  view->len, message);
}

/*
 * Frame 185 is longer than the file's snap length. Its checksum is bad for a
 * reader that cuts it there, as libpcap does, and right over the whole frame.
 */
Test(pim_captures, only_bad_captured_checksums_are_refused)
{
	char path[PATH_MAX];
	struct capture *capture = capture_open(assortment(path));
	struct pim_message message;
	unsigned frames = 0;

	for (; capture_next(capture); frames++) {
		unsigned n = capture->number;
		enum reason reason = decode(capture, &message);

		cr_expect_eq(reason == PIM_BAD_CHECKSUM,
			     n == 151 || n == 196 || n == 206, "frame %u", n);
		cr_expect_neq(reason, PIM_MALFORMED, "frame %u", n);
		if (n == 185) {
			capture->view.len = SNAP_LEN - ETH_LEN - IP6_LEN;
			cr_expect_eq(decode(capture, &message),
				     PIM_BAD_CHECKSUM);
		}
	}
	cr_assert_eq(frames, 117);
	capture_close(capture);
}

/* The values of one tshark field, as tshark lists them. */
struct field {
	char text[2048];
};

static void add_text(struct field *field, const char *text)
{
	size_t len = strlen(field->text);

	snprintf(field->text + len, sizeof(field->text) - len, "%s%s",
		 len ? "," : "", text);
}

static void add_address(struct field *field, const struct ip6 *address)
{
	add_text(field, ip6_text(address).s);
}

static void add_number(struct field *field, unsigned number)
{
	char text[12];

	snprintf(text, sizeof(text), "%u", number);
	add_text(field, text);
}

#define TSHARK_FIELDS                                                      \
	"-e frame.number -e pim.type -e pim.holdtime "                     \
	"-e pim.propagation_delay -e pim.override_interval "               \
	"-e pim.dr_priority -e pim.generation_id -e pim.address_list_ip6 " \
	"-e pim.upstream_neighbor_ip6 -e pim.join_ip6 -e pim.prune_ip6 "   \
	"-e pim.metric_pref -e pim.metric -e ipv6.src -e ipv6.dst "        \
	"-e pim.group_ip6 -e pim.source_ip6 -e pim.bsr_ip6 "               \
	"-e pim.bsr_priority -e pim.hash_mask_len -e pim.rp_ip6 -e pim.priority"

enum {
	NUMBER,
	TYPE,
	HOLDTIME,
	DELAY,
	OVERRIDE,
	PRIORITY,
	GENERATION,
	ADDRESSES,
	UPSTREAM,
	JOINS,
	PRUNES,
	PREFERENCE,
	METRIC,
	SRC,
	DST,
	GROUPS,
	SOURCES,
	BSR,
	BSR_PRIORITY,
	HASH_LEN,
	RPS,
	RP_PRIORITY,
	FIELDS,
};

static void add_hello(struct field *fields, const struct pim_hello *hello)
{
	add_number(&fields[HOLDTIME], hello->holdtime);
	add_number(&fields[DELAY], hello->propagation_delay);
	add_number(&fields[OVERRIDE], hello->override_interval);
	add_number(&fields[PRIORITY], hello->dr_priority);
	add_number(&fields[GENERATION], hello->generation_id);
	FOR_EACH(address, hello->addresses, hello->addresses_len)
		add_address(&fields[ADDRESSES], address);
}

/* tshark lists each group twice. */
static void add_group(struct field *fields, const struct ip6 *group)
{
	add_address(&fields[GROUPS], group);
	add_address(&fields[GROUPS], group);
}

static void add_join_prune(struct field *fields, struct pim_join_prune *message)
{
	const uint8_t *group = NULL;
	struct pim_entry entry;

	add_number(&fields[HOLDTIME], message->holdtime);
	add_address(&fields[UPSTREAM], &message->upstream);
	for (; pim_next_entry(message, &entry); group = message->group) {
		if (group != message->group)
			add_group(fields, &entry.group);
		add_address(&fields[entry.join ? JOINS : PRUNES],
			    &entry.address);
		add_address(&fields[SOURCES], &entry.address);
	}
}

static void add_bootstrap(struct field *fields,
			  const struct pim_bootstrap *message)
{
	struct pim_range range = { 0 };

	add_address(&fields[BSR], &message->bsr);
	add_number(&fields[BSR_PRIORITY], message->priority);
	add_number(&fields[HASH_LEN], message->hash_len);
	while (pim_next_range(message, &range)) {
		add_group(fields, &range.groups.address);
		for (size_t i = 0; i < range.count; i++) {
			struct pim_candidate rp = pim_candidate_at(&range, i);

			add_address(&fields[RPS], &rp.rp);
			add_number(&fields[HOLDTIME], rp.holdtime);
			add_number(&fields[RP_PRIORITY], rp.priority);
		}
	}
}

static void add_message(struct field *fields, struct pim_message *message)
{
	add_number(&fields[TYPE], message->type);
	if (message->type == PIM_HELLO) {
		add_hello(fields, &message->hello);
	} else if (message->type == PIM_JOIN_PRUNE) {
		add_join_prune(fields, &message->join_prune);
	} else if (message->type == PIM_BSR_BOOTSTRAP) {
		add_bootstrap(fields, &message->bootstrap);
	} else if (message->type == PIM_REGISTER) {
		add_address(&fields[SRC], &message->reg.source);
		add_address(&fields[DST], &message->reg.group);
	} else {
		add_group(fields, &message->about.group);
		add_address(&fields[SOURCES], &message->about.source);
	}
	if (message->type == PIM_ASSERT) {
		add_number(&fields[PREFERENCE],
			   message->about.metric.preference);
		add_number(&fields[METRIC], message->about.metric.metric);
	}
}

static bool compare_line(const struct capture *capture, char *line)
{
	struct field fields[FIELDS] = { 0 };
	struct pim_message message;

	if (decode(capture, &message))
		return false;
	add_number(&fields[NUMBER], capture->number);
	add_address(&fields[SRC], &capture->view.ip.src);
	add_address(&fields[DST], &capture->view.ip.dst);
	add_message(fields, &message);
	for (unsigned i = 0; i < FIELDS; i++) {
		const char *theirs = strsep(&line, "\t\n");

		cr_expect_str_eq(fields[i].text, theirs,
				 "frame %u: %s is not %s", capture->number,
				 fields[i].text, theirs);
	}
	return true;
}

/* Returns how many messages were of our types, sound, and compared. */
static unsigned compare_with_tshark(const char *path)
{
	struct capture *capture;
	char line[4096];
	unsigned compared = 0;
	FILE *tshark;

	if (access("/usr/bin/tshark", X_OK))
		cr_skip_test("tshark is absent");
	capture = capture_open(path);
	snprintf(
		line, sizeof(line),
		"/usr/bin/tshark -r %s -Y 'eth.type == 0x86dd && pim' -T fields %s 2>/dev/null",
		path, TSHARK_FIELDS);
	tshark = popen(line, "r");
	while (tshark && capture_next(capture) &&
	       fgets(line, sizeof(line), tshark))
		compared += compare_line(capture, line);
	if (tshark)
		pclose(tshark);
	capture_close(capture);
	return compared;
}

Test(pim_captures, captured_frames_decode_as_in_tshark)
{
	char path[PATH_MAX];

	cr_expect_eq(compare_with_tshark(assortment(path)), 81);
}

Test(pim_captures, decode_as_tshark_does)
{
	cr_expect_gt(compare_with_tshark(FRR), 40);
}

static void replay(struct capture *capture, unsigned number, unsigned port)
{
	const struct packet_view *view = &capture->view;

	while (capture->number < number)
		cr_assert(capture_next(capture));
	pim_receive(bench.pim, port,
		    &(struct pim_envelope){ view->ip.src, view->ip.dst, 0, 0 },
		    view->payload, view->len);
}

static void be_frrs_rp(void)
{
	bench_start_alone();
	bench.own = ip6_from("2001:db8:12::2");
	bench.route.next_hop = ip6_from("2001:db8:12::1");
	bench_port(UP, &(struct pim_port_config){
			       .enabled = true,
			       .address = ip6_from("fe80::12:2") });
	bench_port(DOWN, &(struct pim_port_config){
				 .enabled = true,
				 .address = ip6_from("fe80::23:1") });
	bench_wait(SECOND);
}

static void expect_sent_as(const struct capture *capture)
{
	bench_sent();
	cr_assert_eq(bench.last_len, capture->view.len);
	cr_assert_arr_eq(bench.last, capture->view.payload, bench.last_len);
}

/*
 * We take the place of the middle router, and must send the octets that it did.
 */
Test(pim_captures, frr_draws_the_answers_of_its_own_rp, .init = be_frrs_rp,
     .fini = bench_stop)
{
	struct capture *capture = capture_open(FRR);
	const struct packet_view *view = &capture->view;

	bench.with_hellos = true;
	replay(capture, 9, UP);
	bench_wait(200);
	EXPECT_SENT("1: hello 105\n");
	bench.with_hellos = false;
	replay(capture, 56, DOWN);
	replay(capture, 57, DOWN);
	replay(capture, 73, UP);
	cr_assert(strstr(bench.sent, "2: packet ") == bench.sent);
	replay(capture, 75, UP); /* our own, as far as this router knows */
	expect_sent_as(capture);

	replay(capture, 80, UP);
	pim_receive_data(bench.pim, PIM_DATA_WRONG_PORT, UP,
			 view->payload + PIM_REGISTER_LEN,
			 view->len - PIM_REGISTER_LEN);
	replay(capture, 80, UP);
	EXPECT_ENTRY("1>2 watch");
	while (capture->number < 83)
		cr_assert(capture_next(capture));
	expect_sent_as(capture);

	replay(capture, 291, DOWN);
	EXPECT_SENT("1: to fe80::12:1 -" FRR_PAIR "\n");
	capture_close(capture);
}
