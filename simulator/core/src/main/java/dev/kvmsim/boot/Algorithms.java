package dev.kvmsim.boot;

import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Srcu;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.torture.lock.LockType;
import java.util.Optional;

/** What a {@link Subject} has in one guest. Ask for each part before the boot. */
public interface Algorithms {
    SystemRcu system();

    /** An instance that is defined statically or, if {@code dynamic}, set up at run time. */
    Srcu srcu(boolean dynamic);

    /** {@code tasks}, {@code tasks-rude} or {@code tasks-tracing}. Throws {@link BadSetting} if there is none. */
    Flavour tasks(String type);

    /** Its own locks of a built-in type. */
    LockType locks(LockType type);

    /** The test, if the subject {@link Subject#bringsItsOwnTest}. */
    Optional<TortureModule> ownTest(Testbed testbed, Suite suite);

    /** The flavour, shown to whichever checkers do not see it by themselves. */
    Flavour watch(String type, Flavour flavour);

    /** For a guest that has been stopped: prints the state of all its flavours, and returns false if only they can. */
    default boolean printState() {
        return false;
    }

    /** After a run: the compiled code that ran, if it has any. */
    default Reach codeReached() {
        return Reach.NONE;
    }

    /** Returns what the init task must run once every CPU is up, before any test. */
    Runnable prepareBoot();
}
