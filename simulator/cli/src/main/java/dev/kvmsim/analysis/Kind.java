package dev.kvmsim.analysis;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The kinds of failure, the most telling first: a cause comes before the symptoms that it tends to bring. */
public enum Kind {
    TOO_SHORT_GP("A grace period ended while a reader that began before it was still running, or without ordering"
            + " that reader's accesses. The reader could have seen freed memory."),
    KASAN("Memory was used after it was freed, or outside its bounds. With RCU, look for a reader outside a"
            + " read-side section, or an updater that frees without waiting for a grace period."),
    LOCK_EXCLUSION("A task got the lock while another held it in a conflicting mode."),
    BARRIER("rcu_barrier(), or the flavour's equivalent, returned before every callback queued ahead of it had run,"
            + " or without ordering their accesses."),
    CALLBACK("A callback was lost, or ran more than once."),
    DEBUG_OBJECTS("An object was reused while still active. For an rcu_head, that is a second call_rcu() before the"
            + " first callback ran."),
    LOCKDEP("Locks or RCU were used against their rules, in a way that can deadlock or leaves data unprotected,"
            + " whether or not it did harm this time."),
    OOPS("The kernel hit an error that it could not continue from."),
    KCSAN("Two accesses to one variable raced. At least one was a write, and at least one was not marked."),
    BOOST("RCU priority boosting did not get a preempted reader running in time or could not be set up, or a task kept"
            + " a priority that it had been lent."),
    PRIORITY_INVERSION("A task waited for a lock whose holder was kept off the CPU by a task of lower priority than the"
            + " waiter's. The lock should have lent the holder that priority."),
    KTHREAD_STARVED("The grace-period kthread did not get to run, so no grace period could end. Look at what held its"
            + " CPU, or at the timer that should have woken it."),
    STALL("A grace period waited too long for a CPU or task to pass through a quiescent state. Look for a long reader,"
            + " or a loop with preemption or interrupts off."),
    HANG("Tasks stopped making progress: a deadlock, a livelock, or a wait that nothing ends."),
    WRITER_STALL("The test's writer made no update between two statistics reports. Its state names what it awaited."),
    GP_HANG("Grace periods stopped ending, or a request for one was lost or kept waiting."),
    OUT_OF_MEMORY("The kernel ran out of memory. Under RCU, callbacks may have been queued faster than they ran."),
    HOTPLUG("A CPU failed to go offline or to come online. This points at CPU hotplug more than at what was tested."),
    CLOSE_CALL("By the grace-period counter, a whole grace period passed during one reader. No reader need have seen"
            + " freed memory, but one could have."),
    TEST_FAILURE("The test reported an error, and the log does not hold the counters that would say which."),
    WARNING("The kernel printed a warning: something that its authors hold to be impossible happened."),
    BUILD("The kernel did not build, or its build printed a warning."),
    INCOMPLETE("The test did not reach its end: the machine hung or was stopped, or the log is cut short.");

    private final String id = name().toLowerCase(Locale.ROOT).replace('_', '-');
    private final String meaning;

    Kind(String meaning) {
        this.meaning = meaning;
    }

    /** The name in JSON and reports, such as {@code too-short-gp}. */
    public String id() {
        return id;
    }

    /** What such a failure means, in plain words. */
    public String meaning() {
        return meaning;
    }

    public static Optional<Kind> withId(String id) {
        return Arrays.stream(values()).filter(kind -> kind.id.equals(id)).findFirst();
    }
}
