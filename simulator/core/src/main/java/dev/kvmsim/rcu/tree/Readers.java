package dev.kvmsim.rcu.tree;

/** The part of Tree RCU that depends on whether readers can be preempted. Hooks are called with interrupts off. */
sealed interface Readers permits PreemptibleReaders, NonPreemptibleReaders {
    void lock();

    void unlock();

    void midSection();

    void contextSwitch(CpuData data, boolean preempted);

    /** A tick, which is {@code quiet} if it came in user mode or in the idle loop. */
    void tick(CpuData data, boolean quiet);

    /** A voluntary reschedule point at which the task kept its CPU. Interrupts are on. */
    void reschedulePoint();

    /** An expedited grace period's IPI. */
    void expeditedInterrupt(CpuData data);

    /** Makes the reports that an unlock had to put off, if the running task is outside its readers. */
    void finishDeferred();
}
