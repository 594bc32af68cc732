/* printk(), warnings and dumps. */
CONTRACT(printk_hides_the_level_and_joins_a_continued_line)
{
	pr_err("one %d", 1);
	pr_cont(" two\nthree\n");
	pr_info("four");
	pr_info("five\n");
	EXPECT(printed("^one 1 two$") == 1 && printed("^(three|four|five)$") == 3);
}

CONTRACT(warn_returns_its_condition_and_names_its_place)
{
	EXPECT(!WARN_ON(runs()) && !printed("WARNING"));
	EXPECT(WARN(!runs(), "only %d runs\n", runs()));
	EXPECT(reported("WARNING: CPU: 0 .*reports.c:\\d+ contract_warn_returns") && printed("^only 0 runs$"));
}

CONTRACT(warn_once_reports_once)
{
	for (int i = 0; i < 3; i++)
		EXPECT(WARN_ON_ONCE(!runs()));
	EXPECT(reported("WARNING") && printed("WARNING") == 1);
}

CONTRACT(dump_shows_the_stack_of_the_task_that_is_asked_for)
{
	dump_stack();
	EXPECT(printed("^ contract_dump_shows.* .*reports.c:\\d+") == 1 && !printed("^ sleep_once "));
	sched_show_task(start_sleeper(1));
	EXPECT(printed("^task:helper/1 ") == 1 && printed("^ sleep_once ") == 1);
	start_spinning(2);
	dump_cpu_task(2);
	stop_spinning();
	EXPECT(printed("^task:helper/2 .*running") == 1 && printed("^ spin ") == 1);
}
