/* The processes of CompiledOrderingTest. Each takes memory that starts as zeroes, and returns what it saw. */
#include "stage.h"
#include <asm/mmiowb.h>
#include <linux/atomic.h>
#include <linux/string.h>

#define PROCESS(name) long SIM_ENTRY(name)(struct shared * s)

/* What a reader returns until the message has been sent. */
#define NOT_YET (-1)

union word {
	u32 whole;
	u16 halves[2];
	u8 bytes[4];
};

struct shared {
	long data[2];
	long *pointer;
	long index;
	long *copy;
	union word x, y;
	u8 buffer[16];
};

/* Message passing. */

PROCESS(send)
{
	WRITE_ONCE(s->data[1], 1);
	smp_store_release(&s->pointer, &s->data[1]);
	smp_store_release(&s->index, 1);
	return 0;
}

PROCESS(receive_independently)
{
	return READ_ONCE(s->pointer) ? READ_ONCE(s->data[1]) : NOT_YET;
}

PROCESS(receive_as_a_lock_without_acquire)
{
	if (!READ_ONCE(s->pointer))
		return NOT_YET;
	mmiowb_spin_lock();
	return READ_ONCE(s->data[1]);
}

PROCESS(receive_by_pointer)
{
	long *p = READ_ONCE(s->pointer);

	return p ? READ_ONCE(*p) : NOT_YET;
}

PROCESS(receive_by_plain_load)
{
	long *p = READ_ONCE(s->pointer);

	return p ? *p : NOT_YET;
}

PROCESS(receive_by_index)
{
	long index = READ_ONCE(s->index);

	return index ? READ_ONCE(s->data[index]) : NOT_YET;
}

PROCESS(receive_by_wide_arithmetic)
{
	u64 index = READ_ONCE(s->index);

	return index ? READ_ONCE(s->data[index * 0x180000001ULL >> 32]) : NOT_YET;
}

PROCESS(receive_by_exchange)
{
	long *p = xchg_relaxed(&s->pointer, NULL);

	return p ? READ_ONCE(*p) : NOT_YET;
}

PROCESS(receive_by_failed_exchange)
{
	long *p = cmpxchg_relaxed(&s->pointer, NULL, NULL);

	return p ? READ_ONCE(*p) : NOT_YET;
}

static noinline long follow(long *p)
{
	return p ? READ_ONCE(*p) : NOT_YET;
}

PROCESS(receive_by_argument)
{
	return follow(READ_ONCE(s->pointer));
}

PROCESS(receive_by_indirect_call)
{
	static long (*volatile function)(long *) = follow;

	return function(READ_ONCE(s->pointer));
}

static noinline long *fetch(struct shared *s)
{
	return READ_ONCE(s->pointer);
}

PROCESS(receive_by_result)
{
	long *p = fetch(s);

	return p ? READ_ONCE(*p) : NOT_YET;
}

PROCESS(receive_by_stack)
{
	long *volatile p = READ_ONCE(s->pointer);

	return follow(p);
}

PROCESS(receive_by_store_read_back)
{
	WRITE_ONCE(s->copy, READ_ONCE(s->pointer));
	return follow(READ_ONCE(s->copy));
}

PROCESS(receive_by_memmove)
{
	static volatile size_t size = sizeof(long);
	long *p = READ_ONCE(s->pointer), value = NOT_YET;

	if (p)
		memmove(&value, p, size);
	return value;
}

/* Parts of words. */

#define STORE_THEN_LOAD(name, mine, other, between) \
	PROCESS(name)                               \
	{                                           \
		WRITE_ONCE(s->mine, 1);             \
		between;                            \
		return READ_ONCE(s->other);         \
	}

STORE_THEN_LOAD(byte_x, x.bytes[1], y.bytes[1], barrier())
STORE_THEN_LOAD(byte_y, y.bytes[1], x.bytes[1], barrier())
STORE_THEN_LOAD(half_x, x.halves[1], y.halves[1], barrier())
STORE_THEN_LOAD(half_y, y.halves[1], x.halves[1], barrier())
STORE_THEN_LOAD(fenced_byte_x, x.bytes[1], y.bytes[1], smp_mb())
STORE_THEN_LOAD(fenced_byte_y, y.bytes[1], x.bytes[1], smp_mb())

PROCESS(send_by_relaxed_byte)
{
	WRITE_ONCE(s->data[1], 1);
	WRITE_ONCE(s->x.bytes[0], 1);
	return 0;
}

PROCESS(send_by_byte)
{
	WRITE_ONCE(s->data[1], 1);
	smp_store_release(&s->x.bytes[0], 1);
	return 0;
}

PROCESS(store_beside)
{
	WRITE_ONCE(s->x.halves[1], 1);
	return 0;
}

PROCESS(receive_by_byte)
{
	return smp_load_acquire(&s->x.bytes[0]) ? READ_ONCE(s->data[1]) : NOT_YET;
}

PROCESS(store_beside_and_receive)
{
	store_beside(s);
	return receive_by_byte(s);
}

/* Each of these three counts to 8 in its own part of one word, and returns what it then finds there. */
PROCESS(count_in_byte)
{
	for (int i = 0; i < 8; i++)
		WRITE_ONCE(s->x.bytes[0], READ_ONCE(s->x.bytes[0]) + 1);
	return READ_ONCE(s->x.bytes[0]);
}

PROCESS(count_in_plain_byte)
{
	for (int i = 0; i < 8; i++)
		(*(volatile u8 *)&s->x.bytes[1])++;
	return s->x.bytes[1];
}

PROCESS(count_in_half)
{
	for (int i = 0; i < 8; i++)
		if (cmpxchg_relaxed(&s->x.halves[1], i, i + 1) != i)
			return NOT_YET;
	return READ_ONCE(s->x.halves[1]);
}

PROCESS(claim_byte)
{
	return cmpxchg(&s->x.bytes[2], 0, 0xff);
}

PROCESS(exchange_signed_byte)
{
	s8 *byte = (s8 *)&s->x.bytes[1];

	s->x.whole = 0x1122fe44;
	if (cmpxchg(byte, 0x44, 0) != -2 || cmpxchg(byte, -2, -3) != -2 || xchg(byte, -128) != -3)
		return NOT_YET;
	return s->x.whole;
}

struct unaligned {
	u8 before[3];
	u32 value;
	u8 after;
} __packed;

/* The two share both of the words that the value lies in. */
PROCESS(count_unaligned)
{
	volatile struct unaligned *u = (void *)s->buffer;

	for (int i = 0; i < 8; i++)
		u->value += 0x01010101;
	return u->value;
}

PROCESS(fill_around_unaligned)
{
	static volatile size_t size = 3;
	volatile struct unaligned *u = (void *)s->buffer;

	memset(s->buffer, 0x55, size);
	memmove(s->buffer + 7, s->buffer, size);
	return u->before[0] << 16 | u->before[2] << 8 | u->after;
}
