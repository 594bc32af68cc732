/* IPIs and irq_work. */
CONTRACT(ipi_that_waits_has_run_in_an_interrupt_on_its_cpu)
{
	EXPECT(!smp_call_function_single(2, call, run_slowly, 1));
	EXPECT(runs() == 1 && last.cpu == 2 && last.in_hardirq && last.irqs_off && last.watched);
}

CONTRACT(ipi_that_does_not_wait_returns_first)
{
	EXPECT(!smp_call_function_single(2, call, run_slowly, 0));
	EXPECT(!runs());
	AWAIT(runs());
}

CONTRACT(ipi_to_this_cpu_is_a_call_with_interrupts_off)
{
	EXPECT(!smp_call_function_single(0, call, note_run, 0));
	EXPECT(runs() == 1 && last.task == current && last.irqs_off && !irqs_disabled());
}

CONTRACT(ipi_to_a_cpu_that_is_not_online_is_refused)
{
	EXPECT(!ask(TAKE_DOWN, 2));
	EXPECT(smp_call_function_single(2, call, note_run, 1) == -ENXIO);
	EXPECT(smp_call_function_single(nr_cpu_ids, call, note_run, 1) == -ENXIO);
	EXPECT(!ask(BRING_UP, 2) && !runs());
}

static void spin_with_irqs_off(void)
{
	local_irq_disable();
	spin();
	local_irq_enable();
}

CONTRACT(ipi_waits_for_its_cpu_to_enable_interrupts)
{
	start_on(1, spin_with_irqs_off);
	AWAIT(latest(&spinners));
	smp_call_function_single(1, call, note_run, 0);
	msleep(5);
	EXPECT(!runs());
	stop_spinning();
	AWAIT(runs());
}

CONTRACT(ipi_with_interrupts_off_is_reported)
{
	local_irq_disable();
	smp_call_function_single(1, call, note_run, 1);
	local_irq_enable();
	EXPECT(reported("WARNING: .* smp_call_function_single"));
}

static void note_irq_work(struct irq_work *work)
{
	note_run();
}

CONTRACT(irq_work_is_queued_once_and_runs_when_interrupts_are_enabled)
{
	static DEFINE_IRQ_WORK(work, note_irq_work);

	local_irq_disable();
	EXPECT(irq_work_queue(&work) && !irq_work_queue(&work) && !irq_work_queue_on(&work, 1));
	mdelay(2);
	EXPECT(irq_work_is_pending(&work) && !runs());
	local_irq_enable();
	irq_work_sync(&work);
	EXPECT(runs() == 1 && last.cpu == 0 && last.in_hardirq && last.irqs_off && !irq_work_is_busy(&work));
}

static void run_irq_work_slowly(struct irq_work *work)
{
	run_slowly();
}

CONTRACT(irq_work_can_be_queued_while_it_runs_and_sync_waits_for_both)
{
	static DEFINE_IRQ_WORK(work, run_irq_work_slowly);

	EXPECT(irq_work_queue_on(&work, 2));
	await_slow_start();
	EXPECT(!irq_work_is_pending(&work) && irq_work_is_busy(&work) && irq_work_queue_on(&work, 2));
	irq_work_sync(&work);
	EXPECT(runs() == 2 && last.cpu == 2);
}
