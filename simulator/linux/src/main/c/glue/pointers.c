/* The ways to put the torture test's element in view. Elements go by number, and -1 is none. */
#include <linux/rculist.h>

#define MOST_ELEMENTS 128

static struct torture_element {
	struct list_head in_list;
	struct hlist_node in_hlist;
} elements[MOST_ELEMENTS];

static struct torture_element __rcu *torture_current;
static LIST_HEAD(torture_list);
static HLIST_HEAD(torture_hlist);

static struct torture_element *element_at(int number)
{
	BUG_ON(number >= MOST_ELEMENTS);
	return &elements[number];
}

static int number_of(const struct torture_element *element)
{
	return element ? element - elements : -1;
}

/* Before a test starts. */
void SIM_ENTRY(sim_unpublish)(void)
{
	RCU_INIT_POINTER(torture_current, NULL);
	INIT_LIST_HEAD(&torture_list);
	INIT_HLIST_HEAD(&torture_hlist);
}

void SIM_ENTRY(sim_publish_by_pointer)(int number, int old)
{
	rcu_assign_pointer(torture_current, element_at(number));
}

int SIM_ENTRY(sim_follow_pointer)(void)
{
	return number_of(rcu_dereference_check(torture_current, true));
}

/* Elements with odd numbers replace the old one in one operation, and the others in two. */
void SIM_ENTRY(sim_publish_by_list)(int number, int old)
{
	if (old >= 0 && number % 2) {
		list_replace_rcu(&element_at(old)->in_list, &element_at(number)->in_list);
		return;
	}
	list_add_rcu(&element_at(number)->in_list, &torture_list);
	if (old >= 0)
		list_del_rcu(&element_at(old)->in_list);
}

int SIM_ENTRY(sim_follow_list)(void)
{
	return number_of(list_first_or_null_rcu(&torture_list, struct torture_element, in_list));
}

void SIM_ENTRY(sim_publish_by_hlist)(int number, int old)
{
	if (old >= 0 && number % 2) {
		hlist_replace_rcu(&element_at(old)->in_hlist, &element_at(number)->in_hlist);
		return;
	}
	hlist_add_head_rcu(&element_at(number)->in_hlist, &torture_hlist);
	if (old >= 0)
		hlist_del_rcu(&element_at(old)->in_hlist);
}

int SIM_ENTRY(sim_follow_hlist)(void)
{
	return number_of(hlist_entry_safe(rcu_dereference_raw(hlist_first_rcu(&torture_hlist)), struct torture_element,
					  in_hlist));
}
