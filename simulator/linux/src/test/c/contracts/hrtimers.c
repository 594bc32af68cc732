/* High-resolution timers. */
static struct hrtimer hrtimer;

static void setup_hrtimer(enum hrtimer_restart (*handler)(struct hrtimer *))
{
#ifdef SIM_HAS_HRTIMER_SETUP
	hrtimer_setup(&hrtimer, handler, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
#else
	hrtimer_init(&hrtimer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer.function = handler;
#endif
}

static enum hrtimer_restart note_hrtimer(struct hrtimer *fired)
{
	EXPECT(hrtimer_active(fired) && !hrtimer_is_queued(fired));
	note_run();
	return HRTIMER_NORESTART;
}

CONTRACT(hrtimer_fires_once_in_the_interrupt_and_not_early)
{
	ktime_t start = ktime_get();

	setup_hrtimer(note_hrtimer);
	hrtimer_start(&hrtimer, 300 * NSEC_PER_USEC, HRTIMER_MODE_REL);
	msleep(10);
	EXPECT(runs() == 1 && last.in_hardirq && last.irqs_off && last.time >= start + 300 * NSEC_PER_USEC);
	EXPECT(!hrtimer_active(&hrtimer) && !hrtimer_cancel(&hrtimer));
}

CONTRACT(hrtimer_does_not_fire_once_cancelled_or_put_off)
{
	setup_hrtimer(note_hrtimer);
	EXPECT(!hrtimer_active(&hrtimer) && !hrtimer_cancel(&hrtimer));
	hrtimer_start(&hrtimer, ktime_get() + 10 * NSEC_PER_MSEC, HRTIMER_MODE_ABS);
	EXPECT(hrtimer_active(&hrtimer) && hrtimer_is_queued(&hrtimer));
	EXPECT(hrtimer_cancel(&hrtimer) == 1 && !hrtimer_active(&hrtimer) && !hrtimer_is_queued(&hrtimer));
	msleep(20);
	hrtimer_start(&hrtimer, 10 * NSEC_PER_MSEC, HRTIMER_MODE_REL);
	hrtimer_start(&hrtimer, KTIME_MAX, HRTIMER_MODE_REL);
	msleep(20);
	EXPECT(!runs());
}

static enum hrtimer_restart repeat_three_times(struct hrtimer *fired)
{
	note_run();
	EXPECT(hrtimer_forward_now(fired, NSEC_PER_MSEC) >= 1);
	return runs() < 3 ? HRTIMER_RESTART : HRTIMER_NORESTART;
}

CONTRACT(hrtimer_restarts_while_its_handler_asks)
{
	ktime_t start = ktime_get();

	setup_hrtimer(repeat_three_times);
	hrtimer_start(&hrtimer, NSEC_PER_MSEC, HRTIMER_MODE_REL);
	msleep(30);
	EXPECT(runs() == 3 && last.time >= start + 3 * NSEC_PER_MSEC);
}

CONTRACT(hrtimer_forward_counts_the_overruns)
{
	setup_hrtimer(note_hrtimer);
	hrtimer_set_expires(&hrtimer, 1000);
	EXPECT(!hrtimer_forward(&hrtimer, 999, 100) && hrtimer_get_expires(&hrtimer) == 1000);
	EXPECT(hrtimer_forward(&hrtimer, 1000, 100) == 1 && hrtimer_get_expires(&hrtimer) == 1100);
	EXPECT(hrtimer_forward(&hrtimer, 1350, 100) == 3 && hrtimer_get_expires(&hrtimer) == 1400);
}

static enum hrtimer_restart run_hrtimer_slowly(struct hrtimer *fired)
{
	run_slowly();
	return HRTIMER_NORESTART;
}

static void start_hrtimer_soon(void)
{
	hrtimer_start(&hrtimer, NSEC_PER_MSEC, HRTIMER_MODE_REL_PINNED);
}

CONTRACT(hrtimer_cancel_waits_for_the_handler)
{
	setup_hrtimer(run_hrtimer_slowly);
	start_on(1, start_hrtimer_soon);
	await_slow_start();
	hrtimer_cancel(&hrtimer);
	EXPECT(runs() == 1 && last.cpu == 1 && !hrtimer_active(&hrtimer));
}
