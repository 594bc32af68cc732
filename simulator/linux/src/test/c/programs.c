/* Freestanding C for TranslationTest, which calls each program with many pairs of arguments. */
typedef long long s64;
typedef unsigned long long u64;

#define PROGRAM(name) __attribute__((export_name(#name))) s64 name(s64 a, s64 b)
#define noinline __attribute__((noinline))

PROGRAM(nested_loops)
{
	u64 sum = 0;

	for (int i = 0; i < (a & 15); i++) {
		for (int j = b & 15; j > 0; j--) {
			if ((i ^ j) == 5)
				continue;
			if (i * j > 90)
				goto out;
			if (sum % 7 == 6)
				break;
			sum = sum * 31 + i - j;
		}
		sum ^= a;
	}
	sum++;
out:
	return sum;
}

PROGRAM(loop_with_two_entries)
{
	unsigned int left = b & 31;

	if (a & 1)
		goto middle;
	do {
		a = a * 3 + 1;
	middle:
		a ^= (u64)a >> 7;
	} while (left--);
	return a;
}

PROGRAM(loop_that_only_returns)
{
	for (u64 steps = 0;; steps++) {
		if (!a || steps > 70)
			return steps + b;
		a = (u64)a >> 1;
	}
}

PROGRAM(dense_switch)
{
	switch ((int)a) {
	case -1:
		return b - 1;
	case 0:
		b *= 3;
		__attribute__((fallthrough));
	case 1:
		b += 5;
		break;
	case 2:
	case 7:
		return b >> 3;
	case 3:
		return b % 1000;
	case 8:
		b = ~b;
		break;
	default:
		return a;
	}
	return b ^ 9;
}

PROGRAM(sparse_switch)
{
	switch (a) {
	case -0x7fffffffffffffffLL - 1:
		return b / 3;
	case 31 ... 33:
		return b << 2;
	case 0x80000000:
		return -b;
	case 0xffff:
		return b * b;
	}
	return 4;
}

PROGRAM(conditions)
{
	int narrow = (int)a < (int)b ? a : b;

	return (a && b > 3) + ((u64)a > (u64)b ? a : narrow) + (!a || !(short)b);
}

static noinline s64 mixed(char c, s64 wide, short s, unsigned int u, s64 last)
{
	return c + wide * 3 + s * 5 + u * 7ULL - last;
}

static noinline s64 other(char c, s64 wide, short s, unsigned int u, s64 last)
{
	return (c ^ wide) - (s | u) * last;
}

static noinline int narrow(int n)
{
	return n * 9;
}

PROGRAM(indirect_calls)
{
	static s64 (*const volatile table[])(char, s64, short, unsigned int, s64) = { mixed, other };
	int (*volatile function)(int) = narrow;

	return table[a & 1](a, b, b, a, table[b & 1](b, a, a, b, function(a)));
}

static noinline unsigned int ackermann(unsigned int m, unsigned int n)
{
	return !m ? n + 1 : ackermann(m - 1, n ? ackermann(m, n - 1) : 1);
}

PROGRAM(recursion)
{
	return ackermann((u64)a % 3, b & 3);
}

static noinline s64 total(const char *kinds, ...)
{
	__builtin_va_list list;
	s64 sum = 0;

	__builtin_va_start(list, kinds);
	for (; *kinds; kinds++)
		sum = sum * 33 + (*kinds == 'i' ? __builtin_va_arg(list, int) : __builtin_va_arg(list, s64));
	__builtin_va_end(list);
	return sum;
}

PROGRAM(varargs)
{
	return total("iliil", (char)a, b, (int)b, (short)a, a) + total("");
}

struct record {
	char tag;
	s64 wide[9];
	short small;
	int field : 5, rest : 19;
};

static noinline struct record altered(struct record record, int index)
{
	record.wide[index] += record.field + record.rest;
	record.small ^= record.tag;
	return record;
}

PROGRAM(struct_copies)
{
	static struct record kept;
	struct record first = { a, { a, b, [8] = a ^ b }, b, a, b };
	struct record second = altered(first, b & 7);
	s64 result = kept.wide[a & 7] + first.wide[b & 7] * 3 + second.wide[b & 7] + second.wide[8] + second.small;

	kept = second;
	return result;
}

static unsigned char bytes[64] __attribute__((aligned(8)));

static noinline void scramble(u64 seed)
{
	for (int i = 0; i < sizeof(bytes); i++)
		bytes[i] = (seed >> (i & 31)) + i * 37;
}

static noinline u64 digest(void)
{
	u64 sum = 0;

	for (int i = 0; i < sizeof(bytes); i++)
		sum = sum * 131 + bytes[i];
	return sum;
}

/* Every overlap and alignment, with a length that follows from both. */
PROGRAM(memmove_and_memset)
{
	u64 sum = 0;

	for (int length = (a ^ b) & 3; length < 24; length += 4) {
		scramble(a);
		__builtin_memmove(bytes + (a & 15), bytes + (b & 15), length);
		__builtin_memset(bytes + 32 + (b & 7), a, length);
		sum = sum * 3 + digest();
	}
	return sum;
}

PROGRAM(array_of_any_length)
{
	volatile int array[1 + (a & 63)];

	for (int i = 0; i <= (a & 63); i++)
		array[i] = narrow(b + i);
	return array[(a & 63) / 2];
}
