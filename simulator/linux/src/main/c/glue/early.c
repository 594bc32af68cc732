/* Requests that are made during the boot, when RCU has its own ways of serving them. */
#include <linux/delay.h>
#include <linux/srcu.h>

enum boot_phase { BEFORE_RCU, BEFORE_SCHEDULER, BEFORE_KTHREADS, AFTER_SMP, BOOT_PHASES };

#define BOOT_PATIENCE_MS 30000

DEFINE_STATIC_SRCU(boot_srcu);

static unsigned int phases_with_requests;
static atomic_t boot_callbacks_left;
static struct {
	struct rcu_head rcu, srcu;
} boot_heads[BOOT_PHASES];

/* Indivisible, before the boot. It takes a bit for each phase. */
void SIM_ENTRY(sim_request_during_boot)(unsigned int phases)
{
	phases_with_requests = phases;
}

static void boot_callback(struct rcu_head *head)
{
	WARN_ONCE(atomic_dec_return(&boot_callbacks_left) < 0, "a callback from the boot ran twice\n");
}

static void make_boot_requests(enum boot_phase phase)
{
	unsigned long cookie;

	if (!(phases_with_requests & BIT(phase)))
		return;
	atomic_add(2, &boot_callbacks_left);
	call_rcu_hurry(&boot_heads[phase].rcu, boot_callback);
	call_srcu(&boot_srcu, &boot_heads[phase].srcu, boot_callback);
	if (phase == BEFORE_RCU)
		return;
	cookie = get_state_synchronize_rcu();
	synchronize_rcu();
	synchronize_rcu_expedited();
	WARN_ONCE(!poll_state_synchronize_rcu(cookie), "a cookie has outlived two waits during the boot\n");
	/* In older releases Tiny SRCU waits for a worker even when there is none yet. */
	if (phase != BEFORE_SCHEDULER || !IS_ENABLED(CONFIG_TINY_SRCU))
		synchronize_srcu(&boot_srcu);
}

/* It makes no request, as that would rescue one which is lost. */
static void await_boot_requests(void)
{
	for (int waited = 0; atomic_read(&boot_callbacks_left) > 0; waited += 10) {
		if (WARN_ONCE(waited > BOOT_PATIENCE_MS, "a callback from the boot has never run\n"))
			return;
		msleep(10);
	}
}
