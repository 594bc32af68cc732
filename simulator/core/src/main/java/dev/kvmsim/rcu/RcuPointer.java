package dev.kvmsim.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Bug;
import dev.kvmsim.machine.Ref;
import org.jspecify.annotations.Nullable;

/** A pointer that readers follow without a lock. The cells of what it points to are {@code Machine.field}s. */
public final class RcuPointer<T> {
    private final Ref<T> target;
    private final boolean omitsRelease;

    public RcuPointer(Kernel kernel, String name) {
        target = kernel.machine().pointer(name, -1, null);
        omitsRelease = kernel.machine().injects(Bug.PUBLISH_WITHOUT_RELEASE);
    }

    /** {@code rcu_dereference()}: the object stays valid until the caller's section of {@code flavour} ends. */
    public @Nullable T dereference(Flavour flavour) {
        flavour.assertInReader();
        return target.readOnce();
    }

    /** {@code rcu_dereference_protected()}: for the updater, whom no one else can race. */
    public @Nullable T readProtected() {
        return target.read();
    }

    /** {@code rcu_assign_pointer()}: whoever finds the object also sees all that was stored in it before. */
    public void assign(@Nullable T object) {
        if (omitsRelease) {
            target.writeOnce(object);
        } else {
            target.writeRelease(object);
        }
    }

    /** Without an access: for checkers and dumps. */
    public @Nullable T peek() {
        return target.peek();
    }
}
