/* Two threads on two CPUs that misbehave, or do not, in the way that the boot parameter pair.does names. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>
#include <linux/string.h>

#define ROUNDS 20000

static char *does = "";
module_param(does, charp, 0444);

int pair_word;
static unsigned long pair_bits;
static struct {
	int words[6];
} pair_struct;
static int *published;
static DEFINE_SPINLOCK(pair_lock);

static noinline void store_plainly(int round)
{
	pair_word = round;
}

static noinline void store_marked(int round)
{
	WRITE_ONCE(pair_word, round);
}

static noinline void store_locked(int round)
{
	spin_lock(&pair_lock);
	ASSERT_EXCLUSIVE_ACCESS(pair_word);
	pair_word = round;
	spin_unlock(&pair_lock);
}

static noinline void store_alone(int round)
{
	ASSERT_EXCLUSIVE_WRITER(pair_word);
	WRITE_ONCE(pair_word, round);
}

static noinline void assert_bit(int round)
{
	ASSERT_EXCLUSIVE_BITS(pair_bits, 1);
	READ_ONCE(pair_bits);
}

static noinline void flip_same_bit(int round)
{
	change_bit(0, &pair_bits);
}

static noinline void flip_other_bit(int round)
{
	change_bit(3, &pair_bits);
}

static noinline void assert_struct(int round)
{
	ASSERT_EXCLUSIVE_WRITER(pair_struct);
}

static noinline void store_last_word(int round)
{
	WRITE_ONCE(pair_struct.words[5], round);
}

static noinline void load_plainly(int round)
{
	if (pair_word < 0)
		pr_alert("pair: negative\n");
}

static noinline void load_knowingly(int round)
{
	if (data_race(pair_word) < 0)
		pr_alert("pair: negative\n");
}

static noinline void load_marked(int round)
{
	READ_ONCE(pair_word);
}

static noinline void publish_frame(int round)
{
	int local = round;

	smp_store_release(&published, &local);
}

static noinline void publish_and_free(int round)
{
	int *object = kzalloc(sizeof(*object), GFP_KERNEL);

	smp_store_release(&published, object);
	kfree(object);
}

static noinline void follow_pointer(int round)
{
	int *pointer = smp_load_acquire(&published);

	if (pointer)
		READ_ONCE(*pointer);
}

static const struct pairing {
	const char *name;
	void (*sides[2])(int round);
} pairings[] = {
	{ "plain_store", { store_plainly, load_marked } }, { "plain_load", { store_marked, load_plainly } },
	{ "marked", { store_marked, load_marked } },	   { "data_race", { store_marked, load_knowingly } },
	{ "locked", { store_locked, store_locked } },	   { "second_writer", { store_alone, store_marked } },
	{ "only_writer", { store_alone, load_marked } },   { "dead_frame", { publish_frame, follow_pointer } },
	{ "freed", { publish_and_free, follow_pointer } }, { "same_bit", { assert_bit, flip_same_bit } },
	{ "other_bit", { assert_bit, flip_other_bit } },   { "last_word", { assert_struct, store_last_word } },
};

static int repeat(void *side)
{
	void (*step)(int round) = side;

	msleep(20);
	for (int round = 0; round < ROUNDS; round++) {
		step(round);
		ndelay(100);
	}
	pr_alert("pair: a side is done\n");
	return 0;
}

static int __init start_pair(void)
{
	struct task_struct *sides[2] = {};

	for (int i = 0; i < ARRAY_SIZE(pairings); i++)
		for (int cpu = 0; cpu < 2 && !strcmp(does, pairings[i].name); cpu++)
			sides[cpu] = kthread_create_on_cpu(repeat, pairings[i].sides[cpu], cpu, "pair/%u");
	/* Together, as making a thread can take longer than a side's rounds do. */
	for (int cpu = 0; cpu < 2 && sides[cpu]; cpu++)
		wake_up_process(sides[cpu]);
	return 0;
}
late_initcall(start_pair);
