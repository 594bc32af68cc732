package dev.kvmsim.rcu;

import org.jspecify.annotations.Nullable;

/** A pointer that one updater sets, and that readers follow without a lock to cells that are {@code Machine.field}s. */
public interface Pointer<T> {
    /** {@code rcu_dereference()}: the object stays valid until the caller's section of {@code flavour} ends. */
    @Nullable
    T dereference(Flavour flavour);

    /** {@code rcu_dereference_protected()}: for the updater, whom no one else can race. */
    @Nullable
    T readProtected();

    /** {@code rcu_assign_pointer()}: whoever finds the object also sees all that was stored in it before. */
    void assign(T object);

    /** Without an access: for checkers and dumps. */
    @Nullable
    T peek();
}
