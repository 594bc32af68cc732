package dev.kvmsim.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Api;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * One implementation of RCU. It needs only readers and a way to wait for them; a flavour that offers more also
 * implements {@link Asynchronous}, {@link Expedited} or {@link Polled}.
 */
@Api
public interface Flavour {
    /** What a read-side section of a flavour may be used for. */
    @Api
    enum Trait {
        /** Readers may run in interrupt handlers and softirqs. */
        @Api
        IRQ_READERS,
        /** Readers may sleep. */
        @Api
        SLEEPING_READERS,
        /** Code with preemption, softirqs or interrupts disabled is a reader too. */
        @Api
        ATOMIC_SECTIONS_ARE_READERS,
        /** Any code between two voluntary context switches is a reader, so a task that never makes one blocks it. */
        NEEDS_VOLUNTARY_SWITCHES,
        /** Preempted readers that hold up a grace period are given a higher priority. */
        BOOSTS
    }

    /** Enters a read-side section, and returns what to hand back to {@link #readUnlock}. */
    @Api
    int readLock();

    @Api
    void readUnlock(int token);

    /** Waits until every reader that began before this call has ended. */
    @Api
    void synchronize();

    /** Called now and then in the middle of a section, for whatever this flavour's readers may do there. */
    default void midSection() {}

    /** Under {@code CONFIG_PROVE_RCU}, complains unless the running code is one of its readers. */
    default void assertInReader() {}

    /** Whether it has the operations of one of the interfaces below. A wrapper answers for what it wraps. */
    default boolean offers(Class<? extends Flavour> operations) {
        return operations.isInstance(this);
    }

    @Api
    default Set<Trait> traits() {
        return Set.of();
    }

    /** The grace-period sequence number in the form of {@link Sequence}, or 0 if there is none. It is one access. */
    default long sequence() {
        return 0;
    }

    /** A pointer that is published and followed by this flavour's own primitives. */
    default <T> Pointer<T> pointer(Kernel kernel, String name) {
        return new RcuPointer<>(kernel, name);
    }

    /** Whether a task is preempted where the flavour is known to hold up grace periods, and boosting cannot help. */
    default boolean hasKnownInversion() {
        return false;
    }

    /** Further ways to do what {@link #synchronize} does. */
    default List<Runnable> otherWaits() {
        return List.of();
    }

    /** Uses that check themselves, and that the torture test has no other way to make. */
    default List<Runnable> otherUses() {
        return List.of();
    }

    /** With {@link Trait#NEEDS_VOLUNTARY_SWITCHES}: what a task that never sleeps calls so as not to block it. */
    default Optional<Runnable> quiescentStateInKernel() {
        return Optional.empty();
    }

    /** Call it when nothing has used the flavour for a while. It makes whatever checks go with tearing it down. */
    default void checkUnused() {}

    /** Call it when the test makes no requests. It checks that nothing was left switched on for the earlier ones. */
    default void checkAtRest() {}

    /** Hurries the current grace period along, if the flavour can. */
    default void forceQuiescentStates() {}

    /** Lines to follow the torture test's statistics, after its tag. It makes no access. */
    default List<String> statistics() {
        return List.of();
    }

    /** Prints what grace periods are waiting for. It makes no access. */
    default void dumpState() {}

    /** A flavour with callbacks. */
    @Api
    interface Asynchronous extends Flavour {
        /** Runs the callback once every reader that began before this call has ended. */
        @Api
        void call(Callback callback);

        /** As {@link #call}, for a callback that can wait seconds if that saves a wake-up. */
        default void callLazily(Callback callback) {
            call(callback);
        }

        /** Waits until every callback that was queued before this call has run. */
        @Api
        void barrier();
    }

    /** A flavour that can spend more to wait less. */
    @Api
    interface Expedited extends Flavour {
        @Api
        void synchronizeExpedited();
    }

    /** A flavour whose grace periods can be watched without waiting. */
    interface Polled extends Flavour {
        /** Each form of the polling interface that the flavour has. */
        List<Polling<?>> pollings();
    }
}
