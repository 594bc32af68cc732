package dev.kvmsim.linux.memory;

import java.util.Locale;

/** A change to what one function does, which works around a known fault of Linux. */
public enum Remedy {
    /** Its {@code READ_ONCE()}s become {@code smp_load_acquire()}s. */
    ACQUIRE_LOADS,

    /** Its relaxed {@code cmpxchg()}s become releases. */
    RELEASE_CMPXCHG,

    /** It gets no number from {@code torture_random()} that would be negative in a 32-bit {@code long}. */
    POSITIVE_RANDOM,
    /** A task that has spun there for some milliseconds is asked to reschedule, as it may be at any time. */
    END_LONG_SPINS,
    /** Its requests to offload a CPU that is not present are refused. */
    SKIP_ABSENT_CPUS,
    /** If the grace period that it asked for has passed and its cookie has not expired, it is called again. */
    ASK_AGAIN,
    /** When it has run as a work, the kthreads of the Tasks flavours are woken. */
    WAKE_TASKS_KTHREADS,
    /** The race detector takes its plain accesses for marked ones. */
    MARK_ACCESSES,
    /** Its warnings are not printed. */
    IGNORE_WARNINGS,
    /** Its allocations are never made to fail. */
    SPARE_ALLOCATIONS,
    /** A task that has gone round it for milliseconds without a sleep gives way to its equals, at its marked stores. */
    YIELD_WHEN_BUSY,
    /** The boost test does not count a grace period that is late while a task is preempted in it. */
    EXCUSE_PREEMPTION,
    /** Its cookie is made to cover the next whole grace period by {@code rcu_state.gp_seq}. */
    SNAP_GLOBAL_SEQUENCE,

    /** A tick that it has forced on gets a normal grace period, before the test checks that none is left so. */
    RELEASE_TICK,

    /** If a waiter has come since it looked, another grace period is asked for once this one has started. */
    SERVE_LATE_WAITERS,
    /** A timer that its {@code timer_reduce()} leaves pending sees all that came before, as one that it starts does. */
    ORDER_PENDING_TIMER,
    /** A task whose own priority changes is lent that of its top waiter, even one that was there when it took the lock. */
    RECALL_TOP_WAITER,
    /** When an rtmutex is handed over, each waiter's key for an owner's tree is brought up to date. */
    REFRESH_WAITER_KEYS,
    /** After a change of priority, it goes on from each owner whose lender waits for another of its locks. */
    RESUME_CHAIN_WALK,
    /** It is called again if another call overlapped it, and may have got a later cookie. */
    REPEAT_OVERTAKEN;

    @SuppressWarnings("EnumOrdinal") // The bits are never stored.
    public int bit() {
        return 1 << ordinal();
    }

    /** As configs/linux-findings.txt spells it. */
    public String id() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
