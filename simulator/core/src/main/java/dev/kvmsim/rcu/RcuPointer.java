package dev.kvmsim.rcu;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Ref;
import org.jspecify.annotations.Nullable;

/** The models' pointer. */
public final class RcuPointer<T> implements Pointer<T> {
    private final Ref<T> target;
    private final boolean omitsRelease;

    public RcuPointer(Kernel kernel, String name) {
        target = kernel.machine().pointer(name, -1, null);
        omitsRelease = kernel.machine().injects(Bug.PUBLISH_WITHOUT_RELEASE);
    }

    @Override
    public @Nullable T dereference(Flavour flavour) {
        flavour.assertInReader();
        return target.readOnce();
    }

    @Override
    public @Nullable T readProtected() {
        return target.read();
    }

    @Override
    public void assign(T object) {
        if (omitsRelease) {
            target.writeOnce(object);
        } else {
            target.writeRelease(object);
        }
    }

    @Override
    public @Nullable T peek() {
        return target.peek();
    }
}
