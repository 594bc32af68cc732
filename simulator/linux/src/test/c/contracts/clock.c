/* The clocks and jiffies. */
CONTRACT(jiffies_start_close_to_their_wrap)
{
	EXPECT(jiffies - INITIAL_JIFFIES == (unsigned long)ktime_to_ms(ktime_get()));
	EXPECT((long)jiffies < 0);
}

CONTRACT(clocks_agree_on_how_long_a_delay_took)
{
	ktime_t start = ktime_get();
	unsigned long start_jiffies = jiffies;
	u64 start_sched = sched_clock();

	mdelay(10);
	EXPECT(ktime_us_delta(ktime_get(), start) >= 10000 && ktime_ms_delta(ktime_get(), start) < 20);
	EXPECT(time_in_range(jiffies, start_jiffies + 10, start_jiffies + 20));
	EXPECT(sched_clock() - start_sched >= 10 * NSEC_PER_MSEC && ktime_get_mono_fast_ns() > start);
	msleep(2000);
	EXPECT(ktime_get_seconds() == 2);
}

CONTRACT(clock_does_not_go_back_between_cpus)
{
	for (int i = 0; i < 50; i++) {
		ktime_t before = ktime_get();

		smp_call_function_single(1 + i % 3, call, note_run, 1);
		EXPECT(before <= last.time && last.time <= ktime_get());
	}
}

CONTRACT(jiffies_convert_to_and_from_time)
{
	volatile int millis = 250, forever = -1;

	EXPECT(msecs_to_jiffies(millis) == HZ / 4 && msecs_to_jiffies(forever) == MAX_JIFFY_OFFSET);
	EXPECT(jiffies_to_msecs(HZ) == MSEC_PER_SEC && jiffies_to_usecs(HZ) == USEC_PER_SEC);
}
