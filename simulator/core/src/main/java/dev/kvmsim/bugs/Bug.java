package dev.kvmsim.bugs;

import dev.kvmsim.machine.InjectedBug;
import java.util.List;
import java.util.Locale;

/** The catalogue of mistakes that can be switched on in the algorithms. */
public enum Bug implements InjectedBug {
    SEQ_SNAP_TOO_EARLY("rcu", "TREE02", "A request made during a grace period waits only for that grace period."),
    PREEMPTED_READER_IGNORED("rcu", "TREE02", "A context switch inside a reader does not queue the task on its leaf."),
    FQS_ALWAYS_IDLE("rcu", "TREE02", "The first scan for idle CPUs takes every CPU for idle."),
    SEGCBLIST_LEN_NO_BARRIER(
            "rcu",
            "TREE01",
            "No barriers surround the update of a callback list's length, which rcu_barrier() samples.",
            "callbacks.beforeLength",
            "callbacks.afterLength"),
    SYNC_RETURNS_EARLY("rcu", "TREE02", "synchronize_rcu() returns at once."),
    GP_INIT_EMPTY_MASK("rcu", "TREE05", "Grace-period set-up gives every node an empty wait mask."),
    NOTE_GP_CLEARS_BIT(
            "rcu", "TREE05", "A CPU that notices a new grace period clears its own bit without a quiescent state."),
    NOTE_GP_NO_QS_NEEDED(
            "rcu", "TREE02", "A CPU that notices a new grace period records that it owes no quiescent state."),
    QS_NOT_RECORDED("rcu", "TREE02", "Noting a local quiescent state does nothing."),
    QS_REPORT_DROPPED("rcu", "TREE05", "Reporting a quiescent state to the tree does nothing."),
    QS_REPORT_SKIPS_SIBLINGS(
            "rcu", "TREE02", "A report climbs to the parent although the node still waits for others."),
    QS_INSIDE_READER("rcu", "TREE05", "A non-preemptible reader passes a reschedule point in mid-section."),
    IDLE_INSIDE_READER("rcu", "TREE05", "A reader enters and leaves idle in mid-section."),
    PUBLISH_WITHOUT_RELEASE("rcu", "TREE02", "rcu_assign_pointer() stores the pointer without release ordering."),
    STALE_GP_END_ADVANCES_CBS(
            "rcu",
            "TREE02",
            "A CPU files a new callback under the next grace period before it has noticed the end of the last."),
    OFFLINE_RACES_GP_INIT(
            "rcu",
            "TREE03",
            "An outgoing CPU leaves the online mask only after its report, and set-up can run in between."),
    POLL_COOKIE_FROM_ROOT(
            "rcu",
            "TREE03",
            "The full-state cookie comes from the root node, whose sequence number lags during set-up."),
    OFFLINE_LEAF_FORGETS_READERS(
            "rcu",
            "TREE03",
            "A leaf whose last CPU is gone leaves its parent's mask while readers are still queued on it."),
    OFFLINE_LEAF_NEVER_REPORTS(
            "rcu", "TREE03", "The last reader to leave an all-offline leaf does not report upwards."),
    STALE_QS_COUNTS("rcu", "TREE02", "A quiescent state from before a grace period counts towards it."),
    IDLE_EXIT_UNORDERED("rcu", "TREE02", "Leaving idle updates the dyntick counter without a full barrier."),
    NOHZ_FULL_NO_FORCED_TICK(
            "rcu",
            "TREE04",
            "A tickless CPU that owes a quiescent state is never interrupted, and so never gets its tick back."),
    OFFLINE_CBS_NOT_MIGRATED("rcu", "TREE05", "A dead CPU's callbacks are left on its list."),
    PREEMPTED_READER_NOT_BLOCKING(
            "rcu", "TREE02", "A preempted reader is queued, but not marked as holding up the grace period."),
    BOOST_NOT_STARTED("rcu", "TREE03", "The booster thread is never woken for readers that hold up a grace period."),
    EXP_WAKES_WRONG_QUEUE(
            "rcu",
            "TREE02",
            "The end of an expedited grace period picks its wait queue from the live sequence number."),
    EXP_IGNORES_BLOCKED_READERS(
            "rcu", "TREE02", "An expedited grace period does not wait for readers that were already preempted."),
    NOCB_TIMER_FLAG_STALE(
            "rcu", "TREE01", "A direct wake-up cancels the deferred-wake timer but leaves it marked as pending."),
    BARRIER_SKIPS_OFFLINE_NOCB(
            "rcu", "TREE01", "rcu_barrier() skips offline CPUs, although offloaded ones keep their callbacks."),
    BARRIER_COUNT_HITS_ZERO(
            "rcu", "TREE01", "rcu_barrier() counts a marker only after queueing it, from a count of one."),
    BARRIER_NO_NOCB_WAKE("rcu", "TREE04", "rcu_barrier() flushes lazy callbacks but does not wake the offload thread."),
    KFREE_JOINS_BUSY_BATCH(
            "rcu", "TREE01", "kfree_rcu() adds objects to a batch whose grace period has already begun."),
    SRCU_SINGLE_SCAN("rcu", "SRCU-P", "An SRCU grace period flips without first emptying the inactive side."),
    SRCU_SUMS_LOCKS_FIRST("rcu", "SRCU-P", "An SRCU scan sums the lock counts before the unlock counts."),
    SRCU_SUMS_NO_BARRIER("rcu", "SRCU-P", "No barrier separates an SRCU scan's two sums.", "srcu.betweenSums"),
    SRCU_LOCK_NO_BARRIER("rcu", "SRCU-P", "No barrier follows an SRCU reader's count.", "srcu.afterLock"),
    SRCU_SNAP_AFTER_ADVANCE("rcu", "SRCU-P", "call_srcu() advances its list before it takes its grace-period number."),
    TINY_SRCU_NO_UNLOCK_WAKE("rcu", "SRCU-T", "The last Tiny SRCU reader out does not wake the grace period."),
    TASKS_MISSES_EXITING("rcu", "TASKS01", "A Tasks RCU grace period misses tasks that have left the task list."),
    TASKS_PREEMPT_IS_QS("rcu", "TASKS01", "An involuntary context switch releases a Tasks RCU holdout."),
    QSPIN_LINK_BEFORE_INIT(
            "lock",
            "LOCK01",
            "A waiter's queue node can be reached before the stores that clear it are seen.",
            "qspinlock.beforePublish"),
    QSPIN_NODE_CLAIMED_LATE(
            "lock",
            "LOCK01",
            "A waiter claims its per-CPU queue node only after clearing it, so an interrupt can use it in between."),
    RWSEM_READER_NO_ACQUIRE(
            "lock",
            "LOCK03",
            "A slow-path reader that finds no writer and an empty queue returns without acquire ordering.",
            "rwsem.afterEmptyQueue"),
    RTMUTEX_NEW_TOP_NOT_WOKEN(
            "lock",
            "LOCK05",
            "A priority change on an ownerless lock wakes the adjusted waiter, not the one that is now first."),
    RTMUTEX_BOOST_ONE_LEVEL(
            "lock", "LOCK05", "Priority is lent to a lock's owner, but not along a chain of blocked owners.");

    private final String torture;
    private final String scenario;
    private final String description;

    @SuppressWarnings("ImmutableEnumChecker") // Made by List.of.
    private final List<String> droppedBarriers;

    Bug(String torture, String scenario, String description, String... droppedBarriers) {
        this.torture = torture;
        this.scenario = scenario;
        this.description = description;
        this.droppedBarriers = List.of(droppedBarriers);
    }

    /** The name that {@code --inject} takes. */
    @Override
    public String id() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The suite that {@link #scenario} is in. */
    public String torture() {
        return torture;
    }

    /** A bundled scenario that shows it. */
    public String scenario() {
        return scenario;
    }

    public String description() {
        return description;
    }

    @Override
    public boolean drops(String barrier) {
        return droppedBarriers.contains(barrier);
    }
}
