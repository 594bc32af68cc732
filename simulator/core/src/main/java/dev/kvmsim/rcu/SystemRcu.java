package dev.kvmsim.rcu;

/** The kernel's own RCU, Tree or Tiny: {@code rcu_read_lock()} and {@code call_rcu()}. Other flavours build on it. */
public interface SystemRcu extends Flavour.Asynchronous, Flavour.Expedited, Flavour.Polled {

    /** Tells RCU that memory is short, so that callbacks should not wait to be batched. */
    default void relieveMemoryPressure() {}

    /** Whether its {@code kfree_rcu()} can wait for the readers of {@code flavour}. */
    default boolean canFreeFor(Flavour flavour) {
        return flavour.offers(Flavour.Asynchronous.class);
    }

    /**
     * A {@code kfree_rcu()} for a flavour that it {@link #canFreeFor}.
     *
     * @param prompt whether objects must not be left to gather for seconds, as they may be in a measurement
     */
    DeferredFree kfreeRcu(Flavour.Asynchronous flavour, boolean prompt);

    /** Whether this kernel was booted with the kthreads that offloading needs. */
    default boolean canOffload() {
        return false;
    }

    /** Hands a CPU's callbacks to kthreads or takes them back, if its state allows. Returns whether it did. */
    default boolean toggleOffloading(int cpu, boolean offloaded) {
        return false;
    }

    /** Whether grace periods are driven by a kthread. */
    default boolean hasGracePeriodThread() {
        return false;
    }

    /** Makes that kthread sleep this long in its next grace period, as if it were starved. */
    default void holdGracePeriodThread(long nanos) {}
}
